#include "libtransport/node_loop.h"

#include <stdlib.h>

#include "libtransport/daemon_process.h"
#include "libtransport/link.h"
#include "libtransport/wall_pace.h"
#include "proto/control_codec.h"
#include "proto/frame_codec.h"

struct driver {
    struct joined_node *joined;
    struct link *link; /* NULL once it is closed */
    struct arena arena;
    struct buffer body;
    struct frame down;
    struct frame up;
    uint64_t frames_taken;

    bool wall_clock;
    struct wall_pace pace;

    bool ended;
    struct error *ending;
};

static void step(struct driver *driver)
{
    frame_clear(&driver->up);
    driver->joined->node->step(driver->joined->node, &driver->down, &driver->up);
    driver->up.answered = driver->frames_taken;
    frame_encode(&driver->arena, &driver->up, &driver->body);
    if (!link_send(driver->link, PACKET_FRAME, &driver->body)) {
        error_set(driver->ending, "a frame of %zu bytes is over the limit of %d", driver->body.size,
                  MAX_PACKET_BYTES);
        driver->ended = true;
    }
}

static void take_frame(struct driver *driver, const struct packet *packet)
{
    if (!frame_decode(&driver->arena, packet, &driver->down, driver->ending)) {
        error_prefix(driver->ending, "the switch sent a malformed frame: ");
        driver->ended = true;
        return;
    }
    if (driver->down.commands & COMMAND_DIE) {
        daemon_process_die();
    }
    driver->frames_taken++;
    if (driver->wall_clock) {
        uint64_t now_ns = host_now_ns();
        wall_pace_follow(&driver->pace, driver->down.horizon_ps, now_ns);
        wall_pace_plan_step(&driver->pace, &driver->down, now_ns);
    }
    step(driver);
}

static void take_last_word(struct driver *driver, const struct packet *packet)
{
    const char *text = text_packet_decode(&driver->arena, packet, driver->ending);
    if (text != NULL && packet->kind == PACKET_GOODBYE) {
        error_set(driver->ending, "the run has ended: %s", text);
        driver->joined->got_goodbye = true;
    } else if (text != NULL && packet->kind == PACKET_FENCED) {
        error_set(driver->ending, "fenced by the switch: this node %s", text);
    } else {
        error_set(driver->ending, "the switch sent an unexpected packet, of kind %u", packet->kind);
    }
    driver->ended = true;
}

static void on_packet(void *context, const struct packet *packet)
{
    struct driver *driver = context;
    if (driver->ended) {
        return;
    }
    if (packet->kind == PACKET_FRAME) {
        take_frame(driver, packet);
    } else {
        take_last_word(driver, packet);
    }
}

static void on_broken(void *context, const char *why)
{
    struct driver *driver = context;
    if (!driver->ended) {
        error_set(driver->ending, "the switch %s without a goodbye", why);
        driver->ended = true;
    }
}

/* A node whose output is backed up rests, so that a slow switch bounds its memory. */
static uint64_t until_timer_step_ns(const struct driver *driver)
{
    if (driver->ended || !driver->wall_clock || driver->up.next_ps == NEVER ||
        link_is_backed_up(driver->link)) {
        return WAIT_FOREVER;
    }
    return model_clock_wait_ns(&driver->pace.clock, host_now_ns(), driver->up.next_ps);
}

static void take_timer_step(struct driver *driver)
{
    frame_clear(&driver->down);
    driver->down.start_ps = 0;
    wall_pace_plan_step(&driver->pace, &driver->down, host_now_ns());
    step(driver);
}

static void open_driver(struct driver *driver, struct joined_node *joined, struct loop *loop,
                        const struct config *config)
{
    *driver = (struct driver){
        .joined = joined,
        .link =
            link_create(loop, joined->stream, (struct link_handler){driver, on_packet, on_broken}),
        .up.next_ps = NEVER,
        .wall_clock = config->clock.mode == CLOCK_MODE_WALL,
        .pace = wall_pace_start(config, host_now_ns()),
        .ending = &joined->ending,
    };
}

static void close_driver(struct driver *driver)
{
    link_destroy(driver->link);
    driver->link = NULL;
    arena_free(&driver->arena);
    buffer_free(&driver->body);
    frame_free(&driver->down);
    frame_free(&driver->up);
}

/* The links get a turn before each timer step, so that a node that is behind still reads. */
static void drive(struct loop *loop, struct driver *drivers, size_t count)
{
    uint64_t wait_ns = WAIT_FOREVER;
    for (size_t open = count; open > 0;) {
        loop_turn(loop, wait_ns);
        wait_ns = WAIT_FOREVER;
        for (struct driver *driver = drivers; driver < drivers + count; driver++) {
            if (until_timer_step_ns(driver) == 0) {
                take_timer_step(driver);
            }
            if (driver->ended && driver->link != NULL) {
                close_driver(driver);
                open--;
            }
            wait_ns = min_u64(wait_ns, until_timer_step_ns(driver));
        }
    }
}

void node_loop_run(struct joined_node *const *nodes, size_t count, const struct config *config)
{
    struct loop loop;
    struct error error;
    if (!loop_open(&loop, &error)) {
        for (size_t i = 0; i < count; i++) {
            nodes[i]->ending = error;
            stream_close(&nodes[i]->stream);
        }
        return;
    }
    if (config->clock.mode == CLOCK_MODE_VIRTUAL) {
        daemon_process_take_turns();
    }
    struct driver *drivers = mem_alloc(count, sizeof *drivers);
    for (size_t i = 0; i < count; i++) {
        open_driver(&drivers[i], nodes[i], &loop, config);
    }
    drive(&loop, drivers, count);
    free(drivers);
    loop_close(&loop);
}
