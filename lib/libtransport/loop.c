#include "libtransport/loop.h"

#include <errno.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "libtransport/folder.h"
#include "libtransport/host_clock.h"

enum {
    /* How stale the news of sockets, timers and signals may get while the sources have work. */
    MAX_TURNS_IN_MEMORY = 32,
    /* Going to sleep and waking up takes longer than this. */
    MIN_SLEEP_NS = 2000,
};

static void set_flag(evutil_socket_t fd, short what, void *flag)
{
    (void)fd;
    (void)what;
    if (flag != NULL) {
        *(bool *)flag = true;
    }
}

static void on_alarm(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct loop *loop = context;
    loop->alarm_ns = WAIT_FOREVER;
}

static struct event_base *new_base(void)
{
    struct event_config *config = event_config_new();
    ASSERT(config != NULL);
    event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV);
    event_config_require_features(config, EV_FEATURE_ET);
    struct event_base *base = event_base_new_with_config(config);
    event_config_free(config);
    return base;
}

bool loop_open(struct loop *loop, struct error *error)
{
    int timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    *loop = (struct loop){.base = timer < 0 ? NULL : new_base(), .alarm_ns = WAIT_FOREVER};
    if (loop->base == NULL) {
        error_set(error, "cannot start an event loop: %s", strerror(errno));
        close_if_open(timer);
        return false;
    }
    loop->alarm = event_new(loop->base, timer, EV_READ | EV_PERSIST | EV_ET, on_alarm, loop);
    ASSERT(loop->alarm != NULL && event_add(loop->alarm, NULL) == 0);
    return true;
}

void loop_close(struct loop *loop)
{
    if (loop->base != NULL) {
        int timer = event_get_fd(loop->alarm);
        event_free(loop->alarm);
        close(timer);
        event_base_free(loop->base);
    }
    *loop = (struct loop){0};
}

void loop_add_source(struct loop *loop, struct source *source)
{
    source->next = loop->sources;
    loop->sources = source;
}

void loop_remove_source(struct loop *loop, struct source *source)
{
    struct source **at = &loop->sources;
    while (*at != source) {
        at = &(*at)->next;
    }
    *at = source->next;
}

static bool run_sources(const struct loop *loop)
{
    bool any = false;
    for (struct source *source = loop->sources; source != NULL; source = source->next) {
        if (source->is_ready(source->context)) {
            source->run(source->context);
            any = true;
        }
    }
    return any;
}

/* Returns whether a source has got work in the meantime. */
static bool listen_to_sources(const struct loop *loop, bool on)
{
    bool any = false;
    for (struct source *source = loop->sources; source != NULL; source = source->next) {
        if (loop->awaited == NULL || loop->awaited == source) {
            source->listen(source->context, on);
        }
        any |= on && source->is_ready(source->context);
    }
    return any;
}

/*
 * libevent's own timers are either a millisecond coarse, or cost a system call in every turn. This
 * one is left alone if it is set for earlier already: a turn may always end before its time.
 */
static void set_alarm(struct loop *loop, uint64_t wait_ns)
{
    uint64_t at_ns = wait_ns == WAIT_FOREVER ? WAIT_FOREVER : host_now_ns() + wait_ns;
    if (at_ns < loop->alarm_ns) {
        struct itimerspec when = {
            .it_value = {(time_t)(at_ns / NS_PER_S), (long)(at_ns % NS_PER_S)}};
        ASSERT(timerfd_settime(event_get_fd(loop->alarm), TFD_TIMER_ABSTIME, &when, NULL) == 0);
        loop->alarm_ns = at_ns;
    }
}

static void ask_kernel(struct loop *loop, uint64_t wait_ns)
{
    bool sleeps = wait_ns > 0 && !listen_to_sources(loop, true);
    if (sleeps) {
        set_alarm(loop, wait_ns);
    }
    ASSERT(event_base_loop(loop->base, EVLOOP_ONCE | (sleeps ? 0 : EVLOOP_NONBLOCK)) >= 0);
    if (wait_ns > 0) {
        listen_to_sources(loop, false);
    }
    loop->turns_in_memory = 0;
    run_sources(loop);
}

void loop_turn(struct loop *loop, uint64_t wait_ns)
{
    if (run_sources(loop) || wait_ns < MIN_SLEEP_NS) {
        wait_ns = 0;
    }
    if (wait_ns > 0 || loop->sources == NULL || ++loop->turns_in_memory == MAX_TURNS_IN_MEMORY) {
        ask_kernel(loop, wait_ns);
    }
    loop->awaited = NULL;
}

static struct event *add_flag(struct loop *loop, int source, short what, uint64_t span_ns,
                              bool *flag)
{
    /* Rounded up, so that a timer never fires early. */
    uint64_t rounded_ns = span_ns + NS_PER_US - 1;
    const struct timeval span = {(time_t)(rounded_ns / NS_PER_S),
                                 (suseconds_t)(rounded_ns % NS_PER_S / NS_PER_US)};
    struct event *event = event_new(loop->base, source, what, set_flag, flag);
    ASSERT(event != NULL && event_add(event, span_ns == WAIT_FOREVER ? NULL : &span) == 0);
    return event;
}

struct event *loop_wake_on_bell(struct loop *loop, int bell)
{
    return add_flag(loop, bell, EV_READ | EV_PERSIST | EV_ET, WAIT_FOREVER, NULL);
}

struct event *loop_flag_after(struct loop *loop, uint64_t span_ns, bool *flag)
{
    return add_flag(loop, -1, 0, span_ns, flag);
}

struct event *loop_flag_every(struct loop *loop, uint64_t period_ns, bool *flag)
{
    return add_flag(loop, -1, EV_PERSIST, period_ns, flag);
}

struct event *loop_flag_on_input(struct loop *loop, int fd, bool *flag)
{
    return add_flag(loop, fd, EV_READ | EV_PERSIST, WAIT_FOREVER, flag);
}

struct event *loop_flag_on_signal(struct loop *loop, int signal, bool *flag)
{
    return add_flag(loop, signal, EV_SIGNAL | EV_PERSIST, WAIT_FOREVER, flag);
}
