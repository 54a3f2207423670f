#include "switch_daemon/server/watchdog.h"

#include "libnode/config/units.h"
#include "switch_daemon/server/peers.h"

enum {
    TICKS_PER_TIMEOUT = 10
};

uint64_t watchdog_period_ns(const struct config *config)
{
    return min_u64(config->sw.timeout_ps, config->sw.join_timeout_ps) / PS_PER_NS /
           TICKS_PER_TIMEOUT;
}

/* The first tick may come at once, so it does not count. */
static bool is_overdue(const struct config *config, unsigned ticks, uint64_t limit_ps)
{
    return ticks > limit_ps / PS_PER_NS / watchdog_period_ns(config);
}

static void watch_peer(struct peer *peer)
{
    const struct server *server = peer->server;
    const struct config *config = server->config;
    uint64_t heard_bytes = link_received_bytes(peer->link);
    bool is_stranger = peer->role == ROLE_STRANGER;
    bool is_silent = peer->role == ROLE_NODE && switch_awaits(server->sw, peer->id) &&
                     heard_bytes == peer->heard_bytes;
    peer->heard_bytes = heard_bytes;
    peer->silent_ticks = is_stranger || is_silent ? peer->silent_ticks + 1 : 0;
    if (is_stranger && is_overdue(config, peer->silent_ticks, config->sw.join_timeout_ps)) {
        const char *missed = peer->is_challenged ? "gave no proof" : "said no hello";
        peer_drop(
            peer,
            formatted("%s within %s", missed, format_time(config->sw.join_timeout_ps).text).text);
    } else if (is_silent && is_overdue(config, peer->silent_ticks, config->sw.timeout_ps)) {
        peer_drop(peer, formatted("was silent for %s, and is fenced",
                                  format_time(config->sw.timeout_ps).text)
                            .text);
    }
}

void watchdog_tick(struct server *server)
{
    const struct config *config = server->config;
    for (size_t i = 0; i < server->peer_count; i++) {
        watch_peer(server->peers[i]);
    }
    for (unsigned id = 0; id < SWITCH_ID; id++) {
        unsigned *ticks = &server->absent_ticks[id];
        *ticks = switch_expects(server->sw, id) ? *ticks + 1 : 0;
        if (is_overdue(config, *ticks, config->sw.join_timeout_ps)) {
            struct quantity limit = format_time(config->sw.join_timeout_ps);
            switch_lose(server->sw, id, formatted("did not join within %s", limit.text).text);
        }
    }
}
