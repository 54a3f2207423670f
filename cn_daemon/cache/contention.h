/* Keeps a lock that a program builds from atomics from starving a thread. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/rng.h"

enum {
    CONTESTS = 256
};

/* A line that this CN's atomics have written. */
struct contest {
    uint32_t line;
    uint16_t winners; /* the cores that did so while it was contended */
    uint16_t holders; /* those whose last atomic on it wrote, and so may have taken a lock */
    uint16_t spared;  /* the low bits of the last pause in which one of those was let through */
    uint8_t quiet;    /* such writes since somebody else last wanted the line */
    uint8_t weight;   /* grows with contention, and shrinks when another line wants the entry */
};

struct contention {
    uint64_t seed;
    uint64_t pause_ps;
    uint64_t scatter_ps;
    struct rng rng;
    struct contest contests[CONTESTS];
};

void contention_init(struct contention *contention, const struct config *config, unsigned cn);
void contention_note_atomic(struct contention *contention, unsigned core, uint32_t line,
                            bool wrote);
/* When the core's atomic may ask for the line: now, or after a pause. */
uint64_t contention_start_ps(struct contention *contention, unsigned core, uint32_t line,
                             uint64_t now_ps);

static inline struct contest *contest_of(struct contention *contention, uint32_t line)
{
    return &contention->contests[(line * UINT32_C(0x9e3779b1) >> 16) % CONTESTS];
}

/* A snoop has come, or a write has taken the line from another core. */
static inline void contention_note_rival(struct contention *contention, uint32_t line)
{
    struct contest *contest = contest_of(contention, line);
    if (contest->line == line) {
        contest->quiet = 0;
    }
}
