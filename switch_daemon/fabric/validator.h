/* Keeps impossible frames away from the nodes, which index their tables by what messages say. */
#pragma once

#include "switch_daemon/control/member.h"

struct sw;

/* Looks at the member's `up`. */
bool validate_frame(const struct sw *sw, const struct member *member, struct error *error);
