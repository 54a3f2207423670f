/* What the switch has to tell its user: events, warnings, and the reasons for its verdict. */
#pragma once

#include <jansson.h>

#include "libnode/base.h"

struct sw;

enum {
    KEPT_EVENTS = 256,
    MAX_LINES_KEPT = 64,
    MAX_TEXT_BYTES = 1000,
};

/* The first lines of a list, and a count of all. All zeroes is an empty one. */
struct lines {
    char *texts[MAX_LINES_KEPT];
    size_t count;
};

struct events {
    struct {
        uint64_t time_ps;
        char *text;
    } ring[KEPT_EVENTS];
    size_t count;
    struct lines warnings;
    struct lines reasons;
};

void events_add(struct sw *sw, uint64_t time_ps, const char *format, ...) PRINTF_LIKE(3);
json_t *events_to_json(const struct events *events);
void events_free(struct events *events);

void lines_add(struct lines *lines, const char *format, ...) PRINTF_LIKE(2);
void lines_add_once(struct lines *lines, const uint8_t *text, size_t size);
json_t *lines_to_json(const struct lines *lines);
