/*
 * Who is in the cluster. This is the paper's failure detection (section V-A): the switch sets a
 * dead CN's Viral_Status bit, and sends an MSI to the Configuration Manager, which leads the
 * recovery (section V-B). Letting a CN rejoin is an addition to the paper.
 *
 *   expected --> candidate --> live --> undetected --> Viral_Status set --> recovered from
 *            join          admit    link ends   MSI                    MSIDone
 *
 * 1. Nothing is accepted from a CN whose link has ended. A CN that was only silent may still be
 *    running, and must not write to lines that the recovery has given to others.
 * 2. Nothing is answered on a dead CN's behalf, since wrong data would spread.
 * 3. A dead CN's MSI waits until all that was accepted from it has been delivered. Otherwise the
 *    recovery could read a log that still lacks the VAL of a commit.
 * 4. An id returns, as a new generation, only after a recovery has ended without it. By then no
 *    directory lists the old generation, so the two cannot be confused.
 * 5. The Configuration Manager is the CN that has been a member longest. A rejoin therefore never
 *    replaces it; only its own death does.
 */
#pragma once

#include "libnode/view.h"
#include "switch_daemon/stats/history.h"

struct member;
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
    /* While the recovery lasts, these hold the run's totals at its start. */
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

/* There must have been one. While `recovering` is set, it is the one that is under way. */
static inline struct recovery_record *membership_last_recovery(const struct membership *membership)
{
    return &membership->recoveries[membership->recovery_count - 1];
}

/* Whether no recovery is under way or to come. */
bool membership_is_stable(const struct sw *sw);
/* Whether a new generation of this CN could be let in now. */
bool membership_has_room(const struct sw *sw, unsigned cn);
unsigned membership_manager(const struct sw *sw);
/* How many replicas a store has with the present members. */
unsigned membership_replicas(const struct sw *sw);

/* Lets in the candidates that may come in. */
void membership_admit(struct sw *sw);
/* Marks the CNs whose links have ended as dead. Their detection follows, in membership_detect. */
void membership_mark_dead(struct sw *sw);
/* When a CN that is lost now, or is about to be killed, counts as having died. */
uint64_t membership_death_ps(const struct sw *sw, const struct member *member);
/* When the next MSI is due, or NEVER. */
uint64_t membership_next_ps(const struct sw *sw);
/* Sends an MSI for what is due before `before_ps`. */
void membership_detect(struct sw *sw, uint64_t before_ps);
/* Ends the recovery, if this MSIDone is of the current epoch. */
void membership_take_done(struct sw *sw, const struct msg *done);
