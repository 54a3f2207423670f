#include "switch_daemon/server/serve.h"

#include <errno.h>
#include <signal.h>

#include "libtransport/daemon_log.h"
#include "libtransport/socket.h"
#include "switch_daemon/server/observers.h"
#include "switch_daemon/server/peers.h"
#include "switch_daemon/server/watchdog.h"

enum {
    MAX_EVENTS = 8,
    LOCAL_WINDOWS_PER_TURN = 64,
};

/* What the loop has flagged since the last look, and the events that do so. */
struct alarms {
    bool connection;
    bool tick;
    bool duration;
    bool signal;
    struct event *events[MAX_EVENTS];
    size_t event_count;
};

static void keep(struct alarms *alarms, struct event *event)
{
    ASSERT(alarms->event_count < MAX_EVENTS);
    alarms->events[alarms->event_count++] = event;
}

static void accept_links(struct server *server, int listener)
{
    for (unsigned left = MAX_PEERS; left > 0; left--) {
        struct error error;
        int fd = socket_accept(listener, server->spec->token.is_set, &error);
        if (fd < 0) {
            if (errno != EAGAIN) {
                daemon_log(SWITCH_ID, "%s", error.text);
            }
            return;
        }
        peers_add(server, fd);
    }
}

static void answer_alarms(struct server *server, struct alarms *alarms, int listener)
{
    peers_sweep(server);
    if (loop_take_flag(&alarms->connection)) {
        accept_links(server, listener);
    }
    if (loop_take_flag(&alarms->tick)) {
        watchdog_tick(server);
    }
    if (loop_take_flag(&alarms->duration)) {
        switch_stop(server->sw);
    }
    if (alarms->signal) {
        switch_abort(server->sw, "the switch was told by a signal to stop");
    }
}

/* Nodes in this process answer at once, so many windows can run in one turn of the loop. */
static uint64_t advance(struct server *server, uint64_t now_ps)
{
    uint64_t next_ps = switch_advance(server->sw, now_ps);
    bool batches = server->spec->local != NULL && switch_phase(server->sw) >= PHASE_RUNNING;
    for (unsigned left = LOCAL_WINDOWS_PER_TURN; batches && next_ps == 0 && left > 0; left--) {
        next_ps = switch_advance(server->sw, now_ps);
    }
    return next_ps;
}

/* The model's clock stands at 0 until the timed part starts. */
static void serve(struct server *server, struct alarms *alarms, int listener)
{
    const struct config *config = server->config;
    struct model_clock clock;
    bool started = false;
    while (switch_phase(server->sw) != PHASE_ENDED) {
        uint64_t now_ns = host_now_ns();
        if (!started) {
            clock = model_clock_start(config->clock.dilation, now_ns);
        }
        uint64_t next_ps = advance(server, model_clock_read_ps(&clock, now_ns));
        if (switch_phase(server->sw) == PHASE_ENDED) {
            return;
        }
        if (!started && switch_phase(server->sw) >= PHASE_RUNNING) {
            started = server->status_due = true;
            if (config->run.duration_ps != 0) {
                keep(alarms, loop_flag_after(&server->loop, config->run.duration_ps / PS_PER_NS,
                                             &alarms->duration));
            }
        }
        observers_update(server);
        if (config->clock.mode == CLOCK_MODE_VIRTUAL) {
            peers_await_last(server);
        }
        loop_turn(&server->loop, next_ps == NEVER
                                     ? WAIT_FOREVER
                                     : model_clock_wait_ns(&clock, host_now_ns(), next_ps));
        answer_alarms(server, alarms, listener);
    }
}

void serve_run(struct server *server, int listener)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1};
    struct loop *loop = &server->loop;
    struct alarms alarms = {0};
    keep(&alarms, loop_flag_on_input(loop, listener, &alarms.connection));
    keep(&alarms, loop_flag_every(loop, watchdog_period_ns(server->config), &alarms.tick));
    keep(&alarms, loop_flag_every(loop, STATUS_PERIOD_NS, &server->status_due));
    sigset_t caught;
    sigemptyset(&caught);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        bool *flag = SIGNALS[i] == SIGUSR1 ? &alarms.duration : &alarms.signal;
        keep(&alarms, loop_flag_on_signal(loop, SIGNALS[i], flag));
        sigaddset(&caught, SIGNALS[i]);
    }
    serve(server, &alarms, listener);
    /* The run is over. A signal could now only keep the result from being written. */
    sigprocmask(SIG_BLOCK, &caught, NULL);
    for (size_t i = 0; i < alarms.event_count; i++) {
        event_free(alarms.events[i]);
    }
}
