#include "libtransport/node_loop.h"

#include <stdlib.h>

#include "libtransport/daemon_process.h"
#include "libtransport/link.h"
#include "libtransport/wall_pace.h"
#include "proto/control_codec.h"
#include "proto/frame_codec.h"

/* Longer than the kernel's tick, so that the timeout seldom has to be set in hardware. */
#define FUTEX_WAIT_NS (20 * NS_PER_MS)

enum {
    /* On the wall clock, steps that follow one another at once share a frame. */
    MAX_STEPS_PER_FRAME = 16,
    /* In a smaller cluster, waiting behind other programs costs more than it saves. */
    MIN_NODES_FOR_BATCH_SCHEDULING = 16,
};

struct driver {
    struct joined_node *joined;
    struct link *link; /* NULL once it is closed */
    struct arena arena;
    struct buffer body;
    struct frame down;
    struct frame up;
    uint64_t frames_taken;
    unsigned unsent_steps;

    bool wall_clock;
    struct wall_pace pace;

    bool ended;
    struct error *ending;
};

static void send_frame(struct driver *driver)
{
    driver->up.answered = driver->frames_taken;
    frame_encode(&driver->up, &driver->body);
    if (!link_send(driver->link, PACKET_FRAME, &driver->body)) {
        error_set(driver->ending, "a frame of %zu bytes is over the limit of %d", driver->body.size,
                  MAX_PACKET_BYTES);
        driver->ended = true;
    }
    frame_clear(&driver->up);
    driver->unsent_steps = 0;
}

/* Notes can be large, so they never pile up. */
static void step(struct driver *driver)
{
    driver->joined->node->step(driver->joined->node, &driver->down, &driver->up);
    if (!driver->wall_clock || driver->up.notes.size > 0 ||
        ++driver->unsent_steps == MAX_STEPS_PER_FRAME) {
        send_frame(driver);
    }
}

static void take_frame(struct driver *driver, const struct packet *packet)
{
    if (!frame_decode(packet, &driver->down, driver->ending)) {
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

static void take_final_packet(struct driver *driver, const struct packet *packet)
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
        take_final_packet(driver, packet);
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

/* Takes the step that is due, if any, and returns the time until the next. */
static uint64_t keep_time(struct driver *driver)
{
    uint64_t rest_ns = until_timer_step_ns(driver);
    if (rest_ns == 0) {
        take_timer_step(driver);
        rest_ns = until_timer_step_ns(driver);
    }
    if (rest_ns > 0 && driver->unsent_steps > 0 && !driver->ended) {
        send_frame(driver);
    }
    return rest_ns;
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

/* If that wait times out, the node sleeps in its loop, where it also learns of the switch's death.
 */
static void await_work(struct loop *loop, struct link *only_link, uint64_t wait_ns)
{
    if (only_link == NULL || wait_ns <= 2 * FUTEX_WAIT_NS) {
        loop_turn(loop, wait_ns);
    } else if (!link_futex_wait(only_link, FUTEX_WAIT_NS)) {
        loop_turn(loop, wait_ns == WAIT_FOREVER ? WAIT_FOREVER : wait_ns - 2 * FUTEX_WAIT_NS);
    }
}

/* The links get a turn before each timer step, so that a node that is behind still reads. */
static void drive(struct loop *loop, struct driver *drivers, size_t count)
{
    uint64_t wait_ns = WAIT_FOREVER;
    for (size_t open = count; open > 0;) {
        await_work(loop, count == 1 ? drivers[0].link : NULL, wait_ns);
        wait_ns = WAIT_FOREVER;
        for (struct driver *driver = drivers; driver < drivers + count; driver++) {
            uint64_t rest_ns = keep_time(driver);
            if (driver->ended && driver->link != NULL) {
                close_driver(driver);
                open--;
            }
            wait_ns = min_u64(wait_ns, rest_ns);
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
    if (config->clock.mode == CLOCK_MODE_VIRTUAL &&
        config->cluster.cns + config->cluster.mns >= MIN_NODES_FOR_BATCH_SCHEDULING) {
        daemon_process_use_batch_scheduling();
    }
    struct driver *drivers = mem_alloc(count, sizeof *drivers);
    for (size_t i = 0; i < count; i++) {
        open_driver(&drivers[i], nodes[i], &loop, config);
    }
    drive(&loop, drivers, count);
    free(drivers);
    loop_close(&loop);
}
