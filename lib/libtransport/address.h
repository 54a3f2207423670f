/* Where a switch listens: "unix:PATH", "unix:@NAME" or "tcp:HOST:PORT". */
#pragma once

#include "libnode/config/config.h"

enum address_kind {
    ADDRESS_PATH,
    ADDRESS_ABSTRACT, /* a Unix socket with no file, which goes when its process does */
    ADDRESS_TCP,
};

struct address {
    enum address_kind kind;
    char name[256]; /* the path, the name without its @, or the host without brackets */
    uint16_t port;  /* to listen on 0 is to take any free port */
};

struct address_text {
    char text[272];
};

/* "tcp:PORT" and "tcp::PORT" mean loopback. An IPv6 host goes in brackets. */
bool address_parse(struct address *address, const char *text, struct error *error);
struct address_text address_format(const struct address *address);
/* A local address that no other run has. */
struct address address_unique(enum transport transport);
