/* The Configuration Manager: the part of a CN that leads a recovery, once it gets an MSI. */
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
