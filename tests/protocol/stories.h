/* For each rule that the paper leaves open, the shortest run that needs it. */
#pragma once

#include "tests/protocol/play.h"

struct story {
    const char *name;
    enum safeguard needs;
    struct play play;
    const char *output; /* of a run that goes well */
    const char *counts; /* a key under "log" that must not be 0, or NULL */
};

extern const struct story STORIES[];
extern const size_t STORY_COUNT;

/* Whether the run is consistent, has every kill, and prints the right values. If not, says why. */
bool story_ends_well(const struct story *story, struct error *why);
/* Whether the switch refuses a frame from a CN that it has given up for dead. */
bool fenced_cn_is_refused(void);
