/*
 * The Configuration Manager: the CN that gets the switch's MSI leads the recovery through four
 * rounds, each to every CN or MN, and starts the next when all have answered.
 *
 *   MSI --> Interrupt --> InitRecov --> SaveLog --> RecovEnd --> MSIDone
 *
 * It keeps nothing that a successor needs, so any CN can start over with a newer MSI.
 */
#pragma once

#include "libnode/port.h"
#include "libnode/view.h"
#include "libreplog/placement.h"

struct manager {
    struct port *port;
    uint64_t all_mns;
    struct view view;
    size_t round;
    uint64_t unanswered;
};

void manager_init(struct manager *manager, struct port *port, const struct config *config);
/* `installed` is the placement that this CN is in. */
void manager_start(struct manager *manager, const struct msg *msi,
                   const struct placement *installed);
void manager_take_answer(struct manager *manager, const struct msg *answer);
