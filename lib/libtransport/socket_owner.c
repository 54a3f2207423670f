#include "libtransport/socket_owner.h"

#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

union endpoint socket_own_endpoint(int fd)
{
    union endpoint own = {.local = {0}};
    socklen_t size = sizeof own;
    ASSERT(getsockname(fd, &own.any, &size) == 0);
    return own;
}

/* Returns the port. */
static uint16_t copy_host(const union endpoint *endpoint, uint32_t host[4])
{
    if (endpoint->any.sa_family == AF_INET) {
        host[0] = endpoint->v4.sin_addr.s_addr;
        return endpoint->v4.sin_port;
    }
    memcpy(host, &endpoint->v6.sin6_addr, sizeof endpoint->v6.sin6_addr);
    return endpoint->v6.sin6_port;
}

/* As sock_diag(7) has it. The kernel has answered by the time that the question is sent. */
static bool look_up(const struct inet_diag_req_v2 *request, struct inet_diag_msg *found)
{
    struct {
        struct nlmsghdr header;
        struct inet_diag_req_v2 request;
    } question = {{sizeof question, SOCK_DIAG_BY_FAMILY, .nlmsg_flags = NLM_F_REQUEST}, *request};
    struct {
        struct nlmsghdr header;
        struct inet_diag_msg found;
    } answer = {0};
    int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
    if (fd < 0) {
        return false;
    }
    bool answered = send(fd, &question, sizeof question, 0) == sizeof question &&
                    recv(fd, &answer, sizeof answer, MSG_DONTWAIT) == sizeof answer;
    close(fd);
    *found = answer.found;
    return answered && answer.header.nlmsg_type == SOCK_DIAG_BY_FAMILY;
}

/* A socket that its process has closed has no owner any more, and would pass for root's. */
static bool tcp_peer_owner(int fd, const union endpoint *own, uid_t *owner)
{
    union endpoint peer = {.local = {0}};
    socklen_t size = sizeof peer;
    if (getpeername(fd, &peer.any, &size) != 0) {
        return false;
    }
    struct inet_diag_req_v2 request = {
        .sdiag_family = (uint8_t)own->any.sa_family,
        .sdiag_protocol = IPPROTO_TCP,
        .id.idiag_cookie = {INET_DIAG_NOCOOKIE, INET_DIAG_NOCOOKIE},
    };
    request.id.idiag_sport = copy_host(&peer, request.id.idiag_src);
    request.id.idiag_dport = copy_host(own, request.id.idiag_dst);
    struct inet_diag_msg found = {0};
    bool is_open = look_up(&request, &found) && found.idiag_state == TCP_ESTABLISHED;
    *owner = found.idiag_uid;
    return is_open;
}

bool socket_peer_owner(int fd, uid_t *owner)
{
    union endpoint own = socket_own_endpoint(fd);
    if (own.any.sa_family != AF_UNIX) {
        return tcp_peer_owner(fd, &own, owner);
    }
    struct ucred peer = {0};
    socklen_t size = sizeof peer;
    bool known = getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0;
    *owner = peer.uid;
    return known;
}
