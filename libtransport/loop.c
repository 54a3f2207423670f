#include "libtransport/loop.h"

#include <errno.h>
#include <string.h>
#include <sys/prctl.h>

#include "libtransport/host_clock.h"

static void set_flag(evutil_socket_t fd, short what, void *flag)
{
    (void)fd;
    (void)what;
    if (flag != NULL) {
        *(bool *)flag = true;
    }
}

bool loop_open(struct loop *loop, bool precise, struct error *error)
{
    struct event_config *config = event_config_new();
    ASSERT(config != NULL);
    event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK);
    if (precise) {
        event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER);
        prctl(PR_SET_TIMERSLACK, 1UL); /* the default lets a timer be 50 us late */
    }
    *loop = (struct loop){.base = event_base_new_with_config(config)};
    event_config_free(config);
    if (loop->base == NULL) {
        return error_set(error, "cannot start an event loop: %s", strerror(errno));
    }
    loop->alarm = evtimer_new(loop->base, set_flag, NULL);
    ASSERT(loop->alarm != NULL);
    return true;
}

void loop_close(struct loop *loop)
{
    if (loop->base != NULL) {
        event_free(loop->alarm);
        event_base_free(loop->base);
    }
    *loop = (struct loop){0};
}

void loop_turn(struct loop *loop, uint64_t wait_ns)
{
    if (wait_ns == 0 || wait_ns == WAIT_FOREVER) {
        evtimer_del(loop->alarm);
    } else {
        struct timeval span = host_timeval(wait_ns);
        evtimer_add(loop->alarm, &span);
    }
    ASSERT(event_base_loop(loop->base, EVLOOP_ONCE | (wait_ns == 0 ? EVLOOP_NONBLOCK : 0)) >= 0);
}

static struct event *add_flag(struct loop *loop, int source, short what, const struct timeval *span,
                              bool *flag)
{
    struct event *event = event_new(loop->base, source, what, set_flag, flag);
    ASSERT(event != NULL && event_add(event, span) == 0);
    return event;
}

struct event *loop_flag_after(struct loop *loop, uint64_t span_ns, bool *flag)
{
    struct timeval span = host_timeval(span_ns);
    return add_flag(loop, -1, 0, &span, flag);
}

struct event *loop_flag_every(struct loop *loop, uint64_t period_ns, bool *flag)
{
    struct timeval period = host_timeval(period_ns);
    return add_flag(loop, -1, EV_PERSIST, &period, flag);
}

struct event *loop_flag_on_input(struct loop *loop, int fd, bool *flag)
{
    return add_flag(loop, fd, EV_READ | EV_PERSIST, NULL, flag);
}

struct event *loop_flag_on_signal(struct loop *loop, int signal, bool *flag)
{
    return add_flag(loop, signal, EV_SIGNAL | EV_PERSIST, NULL, flag);
}
