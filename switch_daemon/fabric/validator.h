/*
 * Validates each frame that a node sends. This is the emulator's own: in the paper a CN fails only
 * by stopping, but here a node is a process on a link, which can send anything.
 *
 * 1. The nodes index their tables by what messages say. So ids, cores, addresses and sizes are
 *    checked against the configuration here, before any node sees them.
 * 2. The whole frame is checked before any of it is used. One that fails counts for nothing and its
 *    sender's link is dropped, so to the cluster a faulty CN has just died.
 * 3. Whether a message fits the state of its receiver is for the receiver to check.
 */
#pragma once

#include "switch_daemon/control/member.h"

struct sw;

/* Checks the frame in the member's `up`. False, with the reason, if it is impossible. */
bool validate_frame(const struct sw *sw, const struct member *member, struct error *error);
