#include "libtransport/ring.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "libtransport/folder.h"

struct shared {
    struct ring down;
    struct ring up;
};

static struct shared *map_shared(int fd)
{
    struct stat about;
    if (fstat(fd, &about) != 0 || about.st_size != sizeof(struct shared)) {
        return NULL;
    }
    void *memory = mmap(NULL, sizeof(struct shared), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static bool close_failed(const int files[RING_FILES])
{
    int cause = errno;
    for (size_t i = 0; i < RING_FILES; i++) {
        close_if_open(files[i]);
    }
    errno = cause;
    return false;
}

/* A peer that could shrink the memory would turn this side's next access into a SIGBUS. */
static bool size_and_seal(int fd)
{
    return fchmod(fd, S_IRUSR | S_IWUSR) == 0 && ftruncate(fd, sizeof(struct shared)) == 0 &&
           fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0;
}

/* The memory has no name in any file system, and so goes with the last process that maps it. */
bool rings_create(struct rings *rings, int files[RING_FILES])
{
    files[RING_MEMORY] = memfd_create("recxl-rings", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    files[RING_NODE_BELL] = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    files[RING_SWITCH_BELL] = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    bool opened = files[RING_MEMORY] >= 0 && files[RING_NODE_BELL] >= 0 &&
                  files[RING_SWITCH_BELL] >= 0 && size_and_seal(files[RING_MEMORY]);
    struct shared *shared = opened ? map_shared(files[RING_MEMORY]) : NULL;
    if (shared == NULL) {
        return close_failed(files);
    }
    *rings = (struct rings){&shared->up, &shared->down, .bell = files[RING_SWITCH_BELL],
                            .peer_bell = files[RING_NODE_BELL]};
    return true;
}

bool rings_attach(struct rings *rings, const int files[RING_FILES])
{
    struct shared *shared = map_shared(files[RING_MEMORY]);
    if (shared == NULL) {
        return close_failed(files);
    }
    close(files[RING_MEMORY]);
    *rings = (struct rings){&shared->down, &shared->up, .bell = files[RING_NODE_BELL],
                            .peer_bell = files[RING_SWITCH_BELL]};
    return true;
}

void rings_close(struct rings *rings)
{
    if (rings->in != NULL) {
        munmap(rings->in < rings->out ? rings->in : rings->out, sizeof(struct shared));
        close(rings->bell);
        close(rings->peer_bell);
    }
    *rings = (struct rings){0};
}

static uint32_t take_flag(_Atomic uint32_t *flag)
{
    return atomic_load(flag) == 0 ? 0 : atomic_exchange(flag, 0);
}

size_t rings_read(struct rings *rings, struct buffer *to)
{
    struct ring *ring = rings->in;
    uint64_t size = atomic_load(&ring->written) - rings->taken;
    rings->is_corrupt |= size > RING_BYTES;
    if (size == 0 || rings->is_corrupt) {
        return 0;
    }
    size_t at = rings->taken % RING_BYTES;
    size_t first = min_u64(size, RING_BYTES - at);
    uint8_t *bytes = buffer_extend(to, size);
    memcpy(bytes, ring->bytes + at, first);
    memcpy(bytes + first, ring->bytes, size - first);
    rings->taken += size;
    atomic_store(&ring->taken, rings->taken);
    if (take_flag(&ring->writer_waits)) {
        eventfd_write(rings->peer_bell, 1);
    }
    return size;
}

static size_t room_left(struct rings *rings)
{
    uint64_t held = rings->written - atomic_load(&rings->out->taken);
    rings->is_corrupt |= held > RING_BYTES;
    return held > RING_BYTES ? 0 : RING_BYTES - held;
}

/* A full ring wakes its reader whether or not that listens, as it may be waiting for others. */
size_t rings_write(struct rings *rings, const uint8_t *bytes, size_t size)
{
    struct ring *ring = rings->out;
    size_t fits = min_u64(size, room_left(rings));
    size_t at = rings->written % RING_BYTES;
    size_t first = min_u64(fits, RING_BYTES - at);
    memcpy(ring->bytes + at, bytes, first);
    memcpy(ring->bytes, bytes + first, fits - first);
    rings->written += fits;
    if (fits < size) {
        atomic_store(&ring->writer_waits, true);
    }
    atomic_store(&ring->written, rings->written);
    uint32_t reader = take_flag(&ring->reader_state);
    if (reader == READER_ON_FUTEX) {
        syscall(SYS_futex, &ring->reader_state, FUTEX_WAKE, 1, NULL, NULL, 0);
    } else if (reader != READER_AWAKE || fits < size) {
        eventfd_write(rings->peer_bell, 1);
    }
    return fits;
}

bool rings_futex_wait(struct rings *rings, uint64_t limit_ns)
{
    atomic_store(&rings->in->reader_state, READER_ON_FUTEX);
    if (!rings_have_input(rings)) {
        const struct timespec limit = {.tv_nsec = (long)limit_ns};
        syscall(SYS_futex, &rings->in->reader_state, FUTEX_WAIT, READER_ON_FUTEX, &limit, NULL, 0);
    }
    rings_stop_listening(rings);
    return rings_have_input(rings);
}
