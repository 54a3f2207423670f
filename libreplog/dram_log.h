/*
 * A unit's DRAM log (the paper's section IV-B): validated entries, kept apart by the dump period
 * that their writer was in.
 *
 * A CN ends period p + 1 only after some unit has seen p released, and that takes every unit's dump
 * of p, which each starts only after p - 1 was released to it. So at most three periods are open.
 */
#pragma once

#include "libreplog/entry.h"

enum {
    OPEN_PERIODS = 4
};

/* All zeroes is an empty log in period 0. */
struct dram_log {
    uint32_t oldest; /* every period before this one is at the MNs, and gone from here */
    size_t bytes;
    struct buffer periods[OPEN_PERIODS];
};

/* The entries of period oldest + `age`. */
static inline struct buffer *dram_log_period(struct dram_log *log, uint32_t age)
{
    ASSERT(age < OPEN_PERIODS);
    return &log->periods[(log->oldest + age) % OPEN_PERIODS];
}

static inline void dram_log_append(struct dram_log *log, uint32_t period,
                                   const struct commit *commit)
{
    entries_append(dram_log_period(log, period - log->oldest), commit);
    log->bytes += (size_t)entries_for(commit->mask) * LOG_ENTRY_BYTES;
}

static inline void dram_log_drop_oldest(struct dram_log *log)
{
    log->bytes -= dram_log_period(log, 0)->size;
    buffer_free(dram_log_period(log, 0));
    log->oldest++;
}

static inline void dram_log_free(struct dram_log *log)
{
    for (unsigned i = 0; i < OPEN_PERIODS; i++) {
        buffer_free(&log->periods[i]);
    }
    *log = (struct dram_log){0};
}
