#include "libtransport/node_loop.h"

#include <signal.h>

#include "libtransport/link.h"
#include "libtransport/wall_pace.h"
#include "proto/control_codec.h"
#include "proto/frame_codec.h"

struct driver {
    struct node *node;
    struct loop loop;
    struct link *link;
    struct arena arena;
    struct buffer body;
    struct frame down;
    struct frame up;
    uint64_t frames_taken;

    bool wall_clock;
    struct wall_pace pace;

    bool ended;
    bool said_goodbye;
    struct error *ending;
};

static void step(struct driver *driver)
{
    frame_clear(&driver->up);
    driver->node->step(driver->node, &driver->down, &driver->up);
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
        raise(SIGKILL);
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
        driver->said_goodbye = true;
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
    if (!driver->wall_clock || driver->up.next_ps == NEVER || link_is_backed_up(driver->link)) {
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

bool node_loop_run(struct node *node, const struct config *config, struct stream stream,
                   struct error *ending)
{
    struct driver driver = {
        .node = node,
        .up.next_ps = NEVER,
        .wall_clock = config->clock.mode == CLOCK_MODE_WALL,
        .pace = wall_pace_start(config, host_now_ns()),
        .ending = ending,
    };
    if (!loop_open(&driver.loop, driver.wall_clock, ending)) {
        stream_close(&stream);
        return false;
    }
    driver.link =
        link_create(&driver.loop, stream, (struct link_handler){&driver, on_packet, on_broken});
    /* The link gets a turn before each timer step, so that a node that is behind still reads. */
    while (!driver.ended) {
        loop_turn(&driver.loop, until_timer_step_ns(&driver));
        if (!driver.ended && until_timer_step_ns(&driver) == 0) {
            take_timer_step(&driver);
        }
    }
    link_destroy(driver.link);
    loop_close(&driver.loop);
    arena_free(&driver.arena);
    buffer_free(&driver.body);
    frame_free(&driver.down);
    frame_free(&driver.up);
    return driver.said_goodbye;
}
