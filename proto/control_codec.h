/*
 * The bodies of all packets but frames. An encoder replaces the contents of `body`. An arena is
 * only working space, unless a comment says otherwise.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/config/properties.h"
#include "proto/arena.h"

struct hello {
    uint64_t version;
    bool observer; /* if so, the rest does not count */
    unsigned id;
    int64_t pid;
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
