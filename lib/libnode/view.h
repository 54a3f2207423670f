/* Who is in the cluster, as one recovery sees it. */
#pragma once

#include "libnode/msg.h"

struct view {
    uint32_t epoch;
    uint64_t members; /* the CNs that take part, and that will hold replicas afterwards */

    /* The newest recovery whose RecovEnd has gone out. The logs are laid out for its members. */
    uint32_t placed_epoch;
    uint64_t placed_members;

    uint8_t generations[MAX_CNS]; /* how often each CN has rejoined */
};

void view_write(const struct view *view, struct msg *msg);
struct view view_read(const struct msg *msg);
