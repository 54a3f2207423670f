/* All of the switch's state, for the files of this folder. */
#pragma once

#include <inttypes.h>

#include "switch_daemon/control/arbiter.h"
#include "switch_daemon/control/external.h"
#include "switch_daemon/control/membership.h"
#include "switch_daemon/control/run.h"
#include "switch_daemon/control/schedule.h"
#include "switch_daemon/fabric/fabric.h"
#include "switch_daemon/stats/events.h"
#include "switch_daemon/stats/totals.h"

struct sw {
    const struct config *config;
    struct switch_links links;
    struct switch_listener listener;
    struct interleave homes;
    bool wall;

    /* With the virtual clock, `now_ps` is a window's start while it is opened, then its horizon. */
    uint64_t now_ps;
    uint64_t start_ps;
    uint64_t window;
    bool answers_absorbed;
    bool stop_asked;

    /* For the virtual clock, so that an ordinary window need not look at every member. */
    bool members_changing; /* some member may be joining or dying */
    uint64_t frames_owed;
    struct node_set answered;

    struct member *members;               /* by id */
    struct member *member_list[NODE_IDS]; /* the CNs, then the MNs, then NULL */
    struct frame surplus;                 /* takes a frame that comes out of turn */
    struct fabric fabric;
    struct membership membership;
    struct schedule schedule;
    struct external external;
    struct run run;
    struct arbiter arbiter;
    struct stats stats;
    struct events events;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): `name` is declared here */
#define FOR_EACH_MEMBER(name, sw)                                                               \
    for (struct member *const *name##_at = (sw)->member_list, *name = *name##_at; name != NULL; \
         name = *++name##_at)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline struct node_name name_of(const struct member *member)
{
    return node_name(member->id);
}

static inline bool cluster_has_node(const struct config *config, unsigned id)
{
    return id < config->cluster.cns || (is_mn(id) && id - FIRST_MN < config->cluster.mns);
}

static inline double to_ns(uint64_t time_ps)
{
    return (double)time_ps / PS_PER_NS;
}

static inline double wall_seconds(const struct sw *sw)
{
    return sw->listener.wall_s != NULL ? sw->listener.wall_s(sw->listener.context) : 0;
}

/* Counts a message, and puts it on the fabric unless its receiver is dead. */
void switch_route(struct sw *sw, const struct msg *msg);
/* Takes in the frame that is in the member's `up`. */
void switch_absorb(struct sw *sw, struct member *member);
/* Puts in the member's `down` what arrives before `before_ps`. */
void switch_collect(struct sw *sw, struct member *member, uint64_t before_ps);
void switch_send(struct sw *sw, struct member *member);
void switch_kill(struct sw *sw, struct member *member);
void switch_request_spawn(struct sw *sw, struct member *member);
/* When a node, a detection or the schedule next has something to do, messages aside. */
uint64_t switch_next_ps(const struct sw *sw);

/* The two clocks' switch_advance. */
uint64_t lockstep_advance(struct sw *sw);
uint64_t realtime_advance(struct sw *sw, uint64_t now_ps);
