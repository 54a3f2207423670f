#include "libtransport/ring_handover.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define FILES_BYTES (RING_FILES * sizeof(int))

struct fd_message {
    struct msghdr message;
    struct iovec data;
    alignas(struct cmsghdr) char control[CMSG_SPACE(FILES_BYTES)];
};

static void fd_message_init(struct fd_message *fd_message, void *bytes, size_t size)
{
    *fd_message = (struct fd_message){
        .message = {.msg_iov = &fd_message->data,
                    .msg_iovlen = 1,
                    .msg_control = fd_message->control,
                    .msg_controllen = CMSG_LEN(FILES_BYTES)},
        .data = {bytes, size},
    };
}

bool rings_offer(struct rings *rings, int socket, struct error *error)
{
    int files[RING_FILES];
    if (!rings_create(rings, files)) {
        return error_set(error, "cannot make shared memory: %s", strerror(errno));
    }
    struct fd_message fd_message;
    uint8_t carrier = 0;
    fd_message_init(&fd_message, &carrier, sizeof carrier);
    struct cmsghdr *header = CMSG_FIRSTHDR(&fd_message.message);
    header->cmsg_len = CMSG_LEN(FILES_BYTES);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(header), files, FILES_BYTES);
    bool sent = sendmsg(socket, &fd_message.message, MSG_DONTWAIT | MSG_NOSIGNAL) == sizeof carrier;
    if (!sent) {
        error_set(error, "cannot hand over shared memory: %s", strerror(errno));
        rings_close(rings);
    }
    close(files[RING_MEMORY]);
    return sent;
}

ssize_t rings_receive(struct rings *rings, int socket, void *bytes, size_t size)
{
    struct fd_message fd_message;
    fd_message_init(&fd_message, bytes, size);
    ssize_t got = recvmsg(socket, &fd_message.message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    const struct cmsghdr *header = got > 0 ? CMSG_FIRSTHDR(&fd_message.message) : NULL;
    if (got <= 0 || (header == NULL && (fd_message.message.msg_flags & MSG_CTRUNC) == 0)) {
        return got;
    }
    int files[RING_FILES] = {-1, -1, -1};
    if (header != NULL && header->cmsg_type == SCM_RIGHTS) {
        memcpy(files, CMSG_DATA(header), min_u64(header->cmsg_len - CMSG_LEN(0), FILES_BYTES));
    }
    if (!rings_attach(rings, files) || files[RING_FILES - 1] < 0) {
        rings_close(rings);
        return 0;
    }
    errno = EAGAIN;
    return got > 1 ? got - 1 : -1;
}
