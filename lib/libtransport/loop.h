/* A libevent loop that its owner turns, and so can act between one turn and the next. */
#pragma once

#include <event2/event.h>

#include "libnode/base.h"

#define WAIT_FOREVER UINT64_MAX

/* Work that shows in memory, where the loop can look for it without a system call. */
struct source {
    void *context;
    bool (*is_ready)(void *context);
    void (*run)(void *context);
    /* While this is on, new work must also fire some event. */
    void (*listen)(void *context, bool on);
    struct source *next;
};

struct loop {
    struct event_base *base;
    struct event *alarm; /* on a timerfd */
    uint64_t alarm_ns;   /* when that fires, or WAIT_FOREVER */
    struct source *sources;
    struct source *awaited; /* if set, no other source need end the next turn's wait */
    unsigned turns_in_memory;
};

bool loop_open(struct loop *loop, struct error *error);
void loop_close(struct loop *loop);
/* Waits once, for `wait_ns` at most, and runs the callbacks of what is ready. */
void loop_turn(struct loop *loop, uint64_t wait_ns);

void loop_add_source(struct loop *loop, struct source *source);
/* Not to be called during a turn. */
void loop_remove_source(struct loop *loop, struct source *source);
/* Returns an added event that ends a wait at each write to the eventfd, which nobody need read. */
struct event *loop_wake_on_bell(struct loop *loop, int bell);

/* These return an event that is already added, for event_free. It sets *flag when it fires. */
struct event *loop_flag_after(struct loop *loop, uint64_t span_ns, bool *flag);
/* However long the process was held up, the periods that it missed count as one. */
struct event *loop_flag_every(struct loop *loop, uint64_t period_ns, bool *flag);
struct event *loop_flag_on_input(struct loop *loop, int fd, bool *flag);
struct event *loop_flag_on_signal(struct loop *loop, int signal, bool *flag);

/* Reads and clears a flag. */
static inline bool loop_take_flag(bool *flag)
{
    bool was_set = *flag;
    *flag = false;
    return was_set;
}
