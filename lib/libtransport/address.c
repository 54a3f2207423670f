#include "libtransport/address.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <sys/un.h>
#include <unistd.h>

#define LOOPBACK "127.0.0.1"

/* A path needs one byte for its terminator, and an abstract name one for its leading zero. */
#define MAX_UNIX_NAME_BYTES (sizeof((struct sockaddr_un){0}.sun_path) - 1)

static bool set_name(struct address *address, const char *name, size_t length, size_t limit,
                     struct error *error)
{
    if (length == 0) {
        return error_set(error, "the name is missing");
    }
    if (length > limit) {
        return error_set(error, "the name has %zu bytes, and can have at most %zu", length, limit);
    }
    memcpy(address->name, name, length);
    return true;
}

static bool parse_unix(struct address *address, const char *name, struct error *error)
{
    address->kind = name[0] == '@' ? ADDRESS_ABSTRACT : ADDRESS_PATH;
    name += name[0] == '@';
    return set_name(address, name, strlen(name), MAX_UNIX_NAME_BYTES, error);
}

static bool parse_tcp(struct address *address, const char *host, struct error *error)
{
    const char *colon = strrchr(host, ':');
    const char *digits = colon == NULL ? host : colon + 1;
    unsigned long port = strtoul(digits, NULL, 10);
    if (digits[0] == '\0' || digits[strspn(digits, "0123456789")] != '\0' || port > UINT16_MAX) {
        return error_set(error, "it must end in a port from 0 to 65535");
    }
    address->kind = ADDRESS_TCP;
    address->port = (uint16_t)port;

    size_t length = colon == NULL ? 0 : (size_t)(colon - host);
    if (length == 0) {
        host = LOOPBACK;
        length = strlen(LOOPBACK);
    } else if (host[0] == '[' && host[length - 1] == ']') {
        host++;
        length -= 2;
    } else if (memchr(host, ':', length) != NULL) {
        return error_set(error, "an IPv6 host goes in brackets, as in tcp:[::1]:7000");
    }
    return set_name(address, host, length, sizeof address->name - 1, error);
}

bool address_parse(struct address *address, const char *text, struct error *error)
{
    *address = (struct address){0};
    bool ok;
    if (strncmp(text, "unix:", strlen("unix:")) == 0) {
        ok = parse_unix(address, text + strlen("unix:"), error);
    } else if (strncmp(text, "tcp:", strlen("tcp:")) == 0) {
        ok = parse_tcp(address, text + strlen("tcp:"), error);
    } else {
        ok = error_set(error, "expected unix:PATH, unix:@NAME or tcp:HOST:PORT");
    }
    return ok || error_prefix(error, "bad address '%.200s': ", text);
}

struct address_text address_format(const struct address *address)
{
    struct address_text out;
    if (address->kind != ADDRESS_TCP) {
        snprintf(out.text, sizeof out.text, "unix:%s%s",
                 address->kind == ADDRESS_ABSTRACT ? "@" : "", address->name);
    } else if (strchr(address->name, ':') != NULL) {
        snprintf(out.text, sizeof out.text, "tcp:[%s]:%u", address->name, address->port);
    } else {
        snprintf(out.text, sizeof out.text, "tcp:%s:%u", address->name, address->port);
    }
    return out;
}

struct address address_unique(enum transport transport)
{
    if (transport == TRANSPORT_TCP) {
        return (struct address){.kind = ADDRESS_TCP, .name = LOOPBACK};
    }
    /* The pid alone could repeat in another pid namespace, and another user could guess it. */
    uint32_t salt = 0;
    ASSERT(getrandom(&salt, sizeof salt, 0) == sizeof salt);
    struct address address = {.kind = ADDRESS_ABSTRACT};
    snprintf(address.name, sizeof address.name, "recxl-%d-%08" PRIx32, getpid(), salt);
    return address;
}
