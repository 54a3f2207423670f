#include "libtransport/wall_pace.h"

#define MIN_STEP_LIMIT_PS (100 * PS_PER_NS)

struct wall_pace wall_pace_start(const struct config *config, uint64_t now_ns)
{
    return (struct wall_pace){
        .clock = model_clock_start(config->clock.dilation, now_ns),
        .longest_step_ps = max_u64(config->fabric.rtt_ps / 2, MIN_STEP_LIMIT_PS),
    };
}

/*
 * A frame takes time to arrive, so the switch's reading is a lower bound, and the clock only ever
 * catches up with it. Before the timed part the switch's clock stands at 0, and holds this one
 * there.
 */
void wall_pace_follow(struct wall_pace *pace, uint64_t sent_ps, uint64_t now_ns)
{
    if (sent_ps == 0 || sent_ps > model_clock_read_ps(&pace->clock, now_ns)) {
        pace->clock.anchor_ns = now_ns;
        pace->clock.anchor_ps = sent_ps;
    }
}

/*
 * A step covers a bounded span however late it comes. A node that the host cannot keep up with so
 * loses time; if it made that time up, each step would take longer and make the next later still.
 */
void wall_pace_plan_step(struct wall_pace *pace, struct frame *down, uint64_t now_ns)
{
    uint64_t earliest_ps = max_u64(pace->horizon_ps, down->start_ps);
    uint64_t last_ps = max_u64(model_clock_read_ps(&pace->clock, now_ns), earliest_ps);
    if (down->msg_count > 0) {
        last_ps = max_u64(last_ps, down->msgs[down->msg_count - 1].time_ps);
    }
    pace->horizon_ps = last_ps + 1;
    down->horizon_ps = pace->horizon_ps;
    down->start_ps =
        pace->horizon_ps - min_u64(pace->horizon_ps - earliest_ps, pace->longest_step_ps);
}
