#include "libtransport/socket.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "libtransport/socket_owner.h"

enum {
    CONNECT_TIMEOUT_S = 5,
    /* A node that is cut off from its switch finds out within a minute, idle or not. */
    GIVE_UP_MS = 60000,
    KEEPALIVE_IDLE_S = 15,
    KEEPALIVE_PAUSE_S = 5,
};

/* Returns a descriptor, or -1 with errno set. */
typedef int opener(const struct sockaddr *where, socklen_t size);

static int close_failed(int fd)
{
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static void set_option(int fd, int level, int option, int value)
{
    setsockopt(fd, level, option, &value, sizeof value);
}

/* An abstract name or a port has no permissions, so each end asks the kernel who the other is. */
static int ready_link(int fd, bool we_called, bool admits_others_on_tcp)
{
    bool is_tcp = socket_own_endpoint(fd).any.sa_family != AF_UNIX;
    if (is_tcp) {
        set_option(fd, IPPROTO_TCP, TCP_NODELAY, true);
        set_option(fd, SOL_SOCKET, SO_KEEPALIVE, we_called);
        set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S);
        set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_PAUSE_S);
        set_option(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, we_called ? GIVE_UP_MS : 0);
    }
    if ((is_tcp && admits_others_on_tcp) || (we_called && geteuid() == 0)) {
        return fd;
    }
    uid_t peer = 0;
    bool is_known = socket_peer_owner(fd, &peer);
    errno = is_known ? EACCES : ESRCH;
    return is_known && (peer == geteuid() || peer == 0) ? fd : close_failed(fd);
}

static int open_connection(const struct sockaddr *where, socklen_t size)
{
    int fd = socket(where->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -1;
    }
    struct timeval timeout = {.tv_sec = CONNECT_TIMEOUT_S};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    if (connect(fd, where, size) != 0) {
        errno = errno == EINPROGRESS || errno == EAGAIN ? ETIMEDOUT : errno;
        return close_failed(fd);
    }
    return ready_link(fd, true, true);
}

static int open_listener(const struct sockaddr *where, socklen_t size)
{
    int fd = socket(where->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0) {
        return -1;
    }
    if (where->sa_family == AF_UNIX) {
        fchmod(fd, S_IRUSR | S_IWUSR); /* Linux gives the socket's mode to its file */
    } else {
        set_option(fd, SOL_SOCKET, SO_REUSEADDR, true);
    }
    return bind(fd, where, size) == 0 && listen(fd, SOMAXCONN) == 0 ? fd : close_failed(fd);
}

static bool is_local(const struct sockaddr *where)
{
    const union endpoint *endpoint = (const union endpoint *)where;
    if (where->sa_family == AF_INET) {
        return ntohl(endpoint->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    return where->sa_family == AF_UNIX || IN6_IS_ADDR_LOOPBACK(&endpoint->v6.sin6_addr);
}

static int open_local_listener(const struct sockaddr *where, socklen_t size)
{
    errno = EACCES;
    return is_local(where) ? open_listener(where, size) : -1;
}

/* Opens nothing, and only succeeds or fails. */
static int find_remote(const struct sockaddr *where, socklen_t size)
{
    (void)size;
    return is_local(where) ? -1 : 0;
}

static int open_unix(const struct address *address, opener *open_one)
{
    struct sockaddr_un where = {.sun_family = AF_UNIX};
    size_t length = strlen(address->name);
    ASSERT(length < sizeof where.sun_path);
    memcpy(where.sun_path + (address->kind == ADDRESS_ABSTRACT), address->name, length);
    return open_one((struct sockaddr *)&where,
                    (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length + 1));
}

static int open_tcp(const struct address *address, opener *open_one, const char **why)
{

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(address->name, formatted("%u", address->port).text, &hints, &found);
    if (status != 0) {
        *why = gai_strerror(status);
        errno = EHOSTUNREACH;
        return -1;
    }
    int fd = -1;
    for (const struct addrinfo *one = found; one != NULL && fd < 0; one = one->ai_next) {
        fd = open_one(one->ai_addr, one->ai_addrlen);
    }
    int cause = errno;
    freeaddrinfo(found);
    errno = cause;
    return fd;
}

static int open_address(const struct address *address, opener *open_one, const char *verb,
                        struct error *error)
{
    const char *why = NULL;
    int fd = address->kind == ADDRESS_TCP ? open_tcp(address, open_one, &why)
                                          : open_unix(address, open_one);
    if (fd < 0) {
        int cause = errno;
        error_set(error, "cannot %s %s: %s", verb, address_format(address).text,
                  why != NULL ? why : strerror(cause));
        errno = cause;
    }
    return fd;
}

/* A switch that was killed could not remove its file. Any other kind of file is left alone. */
static void remove_stale_socket(const struct address *address)
{
    struct stat file;
    if (lstat(address->name, &file) != 0 || !S_ISSOCK(file.st_mode)) {
        return;
    }
    int fd = open_unix(address, open_connection);
    if (fd >= 0) {
        close(fd);
    } else if (errno == ECONNREFUSED) {
        unlink(address->name);
    }
}

bool socket_reaches_other_hosts(const struct address *address)
{

    return open_address(address, find_remote, "resolve", &(struct error){0}) == 0;
}

int socket_listen(struct address *address, bool has_token, struct error *error)
{
    if (address->kind == ADDRESS_PATH) {
        remove_stale_socket(address);
    }
    int fd =
        open_address(address, has_token ? open_listener : open_local_listener, "listen on", error);
    if (fd >= 0 && address->kind == ADDRESS_TCP) {
        union endpoint own = socket_own_endpoint(fd);
        address->port = ntohs(own.any.sa_family == AF_INET ? own.v4.sin_port : own.v6.sin6_port);
    }
    return fd;
}

void socket_stop_listening(int listener, const struct address *address)
{
    if (address->kind == ADDRESS_PATH) {
        unlink(address->name);
    }
    close(listener);
}

int socket_accept(int listener, bool has_token, struct error *error)
{
    int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    if (fd >= 0) {
        fd = ready_link(fd, false, has_token);
    }
    if (fd < 0) {
        int cause = errno;
        error_set(error, "cannot accept a link: %s",
                  cause == EACCES  ? "it comes from another user"
                  : cause == ESRCH ? "it has closed, or the kernel does not say whose it is"
                                   : strerror(cause));
        errno = cause;
    }
    return fd;
}

int socket_connect(const struct address *address, struct error *error)
{
    return open_address(address, open_connection, "connect to", error);
}
