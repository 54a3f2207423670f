/*
 * The bodies of all packets but frames. An encoder replaces the contents of `body`. An arena is
 * only working space, unless a comment says otherwise.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/config/properties.h"
#include "proto/arena.h"

enum {
    SECRET_BYTES = 32
};

/* A nonce, or a proof of the cluster's token. */
struct secret {
    uint8_t bytes[SECRET_BYTES];
};

void secret_encode(const struct secret *secret, struct buffer *body);
bool secret_decode(struct arena *arena, const struct packet *packet, struct secret *secret,
                   struct error *error);

struct hello {
    uint64_t version;
    bool observer; /* if so, the next five do not count */
    unsigned id;
    bool any_id; /* any free id of the same kind will do */
    int64_t pid;
    struct host_name host;
    uint64_t program_hash; /* 0 unless recxl-cc built the caller */
    bool has_token;
    struct secret nonce; /* if so */
};

void hello_encode(const struct hello *hello, struct buffer *body);
/* Refuses another wire version, and an id that is no CN's or MN's. */
bool hello_decode(struct arena *arena, const struct packet *packet, struct hello *hello,
                  struct error *error);

struct welcome {
    struct config config;
    struct properties properties;
    unsigned generation;
    char *dir; /* the run's folder, on the switch's host */
    unsigned id;
};

void welcome_encode(struct arena *arena, const struct welcome *welcome, struct buffer *body);
/* The configuration has passed config_validate. Free the result even after a failure. */
bool welcome_decode(struct arena *arena, const struct packet *packet, struct welcome *welcome,
                    struct error *error);
void welcome_free(struct welcome *welcome);

void text_packet_encode(const char *text, struct buffer *body);
/* The result lives in the arena. NULL if the body is malformed. */
const char *text_packet_decode(struct arena *arena, const struct packet *packet,
                               struct error *error);

struct exit_report {
    unsigned id;
    int64_t pid;
};

void exit_report_encode(struct exit_report report, struct buffer *body);
bool exit_report_decode(struct arena *arena, const struct packet *packet,
                        struct exit_report *report, struct error *error);
