/* With the wall clock, decides when a node steps and which span of model time the step covers. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/frame.h"
#include "libtransport/host_clock.h"

struct wall_pace {
    struct model_clock clock;
    uint64_t longest_step_ps;
    uint64_t horizon_ps; /* of the last step */
};

struct wall_pace wall_pace_start(const struct config *config, uint64_t now_ns);
/* Follows the switch's clock, which read `sent_ps` when it sent the frame that has just come. */
void wall_pace_follow(struct wall_pace *pace, uint64_t sent_ps, uint64_t now_ns);
/* Sets the start and the horizon of the step that takes `down`. */
void wall_pace_plan_step(struct wall_pace *pace, struct frame *down, uint64_t now_ns);
