#include "tests/fuzz/bench.h"

#include "cn_daemon/cn.h"
#include "mn_daemon/mn.h"
#include "proto/frame_codec.h"
#include "switch_daemon/switch.h"
#include "workloads/workloads.h"

/* A node that keeps lying can keep a run going, so the bench bounds it. */
enum {
    MAX_TURNS = 3000
};

#define WALL_TURN_PS (100 * PS_PER_NS)

struct link {
    struct node *node;
    uint64_t frames_taken;
    uint64_t horizon_ps;
    uint64_t next_ps;
};

struct bench {
    const struct bench_spec *spec;
    struct sw *sw;
    struct link links[SWITCH_ID];
    bool wall;
    uint64_t now_ps;
    bool tampered;
};

static void drop_link(struct bench *bench, unsigned id, const char *why)
{
    struct node *node = bench->links[id].node;
    if (node != NULL) {
        node->destroy(node);
        bench->links[id].node = NULL;
        switch_lose(bench->sw, id, why);
    }
}

/* Leaves only what could have come over a socket. */
static void cross_wire(struct frame *frame)
{
    struct buffer body = {0};
    struct error error;
    frame_encode(frame, &body);
    ASSERT(frame_decode(&(struct packet){PACKET_FRAME, body.bytes, body.size}, frame, &error));
    buffer_free(&body);
}

static void step(struct bench *bench, unsigned id, struct frame down)
{
    struct link *link = &bench->links[id];
    if (bench->wall) {
        down.start_ps = max_u64(down.start_ps, link->horizon_ps);
        down.horizon_ps = link->horizon_ps = max_u64(down.start_ps, bench->now_ps) + 1;
    }
    struct frame *up = switch_uplink(bench->sw, id);
    /* A frame off the wire has all of its fields new, but an MN sets only some. */
    up->milestones = 0;
    up->done_ps = 0;
    link->node->step(link->node, &down, up);
    up->answered = link->frames_taken;
    link->next_ps = up->next_ps;
    for (size_t i = 0; i < bench->spec->tamper_count; i++) {
        if (tamper_with(&bench->spec->tampers[i], id, up)) {
            bench->tampered = true;
            cross_wire(up);
        }
    }
    struct error error;
    if (!switch_receive(bench->sw, id, &error)) {
        ASSERT(bench->tampered);
        error_prefix(&error, "sent ");
        drop_link(bench, id, error.text);
    }
}

static void send_frame(void *context, unsigned id, const struct frame *down)
{
    struct bench *bench = context;
    if (down->commands & COMMAND_DIE) {
        drop_link(bench, id, "was killed");
    } else if (bench->links[id].node != NULL) {
        bench->links[id].frames_taken++;
        step(bench, id, *down);
    }
}

static void start_node(void *context, unsigned id)
{
    struct bench *bench = context;
    const struct config *config = bench->spec->config;
    struct cn_spec cn = {config, workload_find(config->run.workload), bench->spec->properties,
                         .id = id};
    struct error error;
    ASSERT(switch_join(bench->sw, id, 0, &cn.generation, &error));
    struct node *node = is_cn(id) ? cn_create(&cn, &error) : mn_create(config, id, NULL);
    ASSERT(node != NULL && bench->links[id].node == NULL);
    bench->links[id] = (struct link){.node = node, .next_ps = NEVER};
}

/* With the wall clock, time passes and the nodes act on their own timers. */
static void pass_time(struct bench *bench)
{
    bench->now_ps += WALL_TURN_PS;
    for (unsigned id = 0; id < SWITCH_ID; id++) {
        if (bench->links[id].node != NULL && bench->links[id].next_ps <= bench->now_ps) {
            step(bench, id, (struct frame){0});
        }
    }
}

struct bench_result bench_run(const struct bench_spec *spec)
{
    struct bench bench = {.spec = spec, .wall = spec->config->clock.mode == CLOCK_MODE_WALL};
    bench.sw =
        switch_create(spec->config, (struct switch_links){&bench, send_frame, start_node, false},
                      (struct switch_listener){0});
    for (unsigned id = 0; id < SWITCH_ID; id++) {
        if (switch_expects(bench.sw, id)) {
            start_node(&bench, id);
        }
    }
    for (unsigned turn = 0; turn < MAX_TURNS && switch_phase(bench.sw) != PHASE_ENDED; turn++) {
        if (bench.wall && switch_phase(bench.sw) >= PHASE_RUNNING) {
            pass_time(&bench);
        }
        switch_advance(bench.sw, bench.now_ps);
    }
    struct bench_result result = {.tampered = bench.tampered,
                                  .cut_short = switch_phase(bench.sw) != PHASE_ENDED};
    switch_abort(bench.sw, "the bench has run out of turns");
    result.status = switch_status(bench.sw);
    for (unsigned id = 0; id < SWITCH_ID; id++) {
        drop_link(&bench, id, "has ended");
    }
    switch_destroy(bench.sw);
    return result;
}
