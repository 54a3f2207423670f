/* A libevent loop that its owner turns, and so can act between one turn and the next. */
#pragma once

#include <event2/event.h>

#include "libnode/base.h"

#define WAIT_FOREVER UINT64_MAX

struct loop {
    struct event_base *base;
    struct event *alarm;
};

/* Precise timers cost a system call in each turn, so only the wall clock asks for them. */
bool loop_open(struct loop *loop, bool precise, struct error *error);
void loop_close(struct loop *loop);
/* Waits once, for `wait_ns` at most, and runs the callbacks of all that is ready. */
void loop_turn(struct loop *loop, uint64_t wait_ns);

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
