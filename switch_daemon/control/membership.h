/*
 * Who is in the cluster.
 *
 *   expected --> candidate --> live --> undetected --> Viral_Status set --> purged --> ...
 *            join          admit    link ends   MSI                    MSIDone
 *
 * 1. Nothing is accepted from a CN whose link has ended, and nothing is answered on its behalf.
 * 2. Its MSI waits until all that was accepted from it has been delivered.
 * 3. An id returns, as a new generation, only after a recovery has ended without it.
 * 4. The Configuration Manager is the member that has been one longest, so it changes only by
 * dying.
 */
#pragma once

#include "libnode/view.h"
#include "switch_daemon/stats/history.h"

struct sw;

struct recovery_record {
    uint64_t failed;
    uint64_t rejoined;
    unsigned manager;
    uint32_t epoch;
    unsigned restarts;
    unsigned replicas;
    uint64_t detected_ps;
    uint64_t finished_ps; /* NEVER until then */
    struct recovery_history history;
    /* Until the end, these are the totals at the start. */
    double wall_s;
    uint64_t owned_lines;
    uint64_t shared_lines;
    uint64_t restored_lines;
};

struct membership {
    struct view view;
    uint64_t live;
    uint64_t undetected;
    uint64_t viral_status;
    uint64_t joining; /* live, and in no view yet */
    bool recovering;
    struct recovery_record *recoveries;
    size_t recovery_count;
    size_t recovery_capacity;
};

void membership_init(struct sw *sw);
/* Whether no recovery is under way or to come. */
bool membership_is_stable(const struct sw *sw);
/* Whether a new generation of this CN could be let in now. */
bool membership_has_room(const struct sw *sw, unsigned cn);
unsigned membership_manager(const struct sw *sw);
unsigned membership_replicas(const struct sw *sw);

/* Lets in the candidates that may come in. */
void membership_admit(struct sw *sw);
/* Takes in the links that have ended. */
void membership_mark_dead(struct sw *sw);
uint64_t membership_next_ps(const struct sw *sw);
/* Sends an MSI for what is due before `before_ps`. */
void membership_detect(struct sw *sw, uint64_t before_ps);
void membership_take_done(struct sw *sw, const struct msg *done);
