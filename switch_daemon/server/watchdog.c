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

static struct error describe(const char *before, uint64_t span_ps, const char *after)
{
    struct error text;
    error_set(&text, "%s %s%s", before, format_time(span_ps).text, after);
    return text;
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
        peer_drop(peer,
                  describe(peer->is_challenged ? "gave no proof within" : "said no hello within",
                           config->sw.join_timeout_ps, "")
                      .text);
    } else if (is_silent && is_overdue(config, peer->silent_ticks, config->sw.timeout_ps)) {
        peer_drop(peer, describe("was silent for", config->sw.timeout_ps, ", and is fenced").text);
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
            switch_lose(server->sw, id,
                        describe("did not join within", config->sw.join_timeout_ps, "").text);
        }
    }
}
