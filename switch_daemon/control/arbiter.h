/* Keeps the order of a program's locks and barriers under sync.model=ideal. */
#pragma once

#include "libnode/frame.h"
#include "libnode/sync.h"

struct sw;

/* A request in a queue. Queues name them by their index + 1. */
struct queued_request {
    struct sync_message message;
    uint32_t next;
    uint8_t sender;
};

struct arbiter {
    struct sync_table table;
    struct queued_request *requests;
    size_t request_count;
    size_t request_capacity;
    uint32_t free_request;

    uint64_t pollers;             /* the CNs that have polled some lock */
    struct map ended;             /* the handles of threads that have ended */
    uint16_t dead_lives[MAX_CNS]; /* how many of each CN's generations are known to be dead */
};

/* The note is a NOTE_SYNC that the validator has passed. */
void arbiter_take_note(struct sw *sw, unsigned cn, const struct note *note);
/* The CN is dead, and all that was accepted from it has been taken in. */
void arbiter_drop_cn(struct sw *sw, unsigned cn);
void arbiter_free(struct arbiter *arbiter);
