/*
 * The home serves requests in order, and every grant is used, yet a test-and-set lock can starve a
 * thread. Its holder frees it and asks for the line again at once. A waiter must first read that it
 * is free, so its atomic always comes second. On a real machine, interrupts and noise break that
 * rhythm. The model has neither, so this stands in for them. It is not in the paper.
 *
 * 1. One part in PAUSES_APART of the time is a pause, at the same moments on every CN.
 * 2. During a pause, a core that has been winning a contended line starts no atomic on it. So a
 *    thread that has not won gets the lock. The winners then go on in random order.
 * 3. An atomic may also be what frees the lock. So in half of the pauses, a core that may hold it
 *    can make one.
 * 4. No other access is delayed.
 */
#include "cn_daemon/cache/contention.h"

#include "libnode/model_time.h"

enum {
    PAUSES_APART = 64,
    CONTENDED_WEIGHT = 16,
    MOST_WEIGHT = 32,
    UNCONTENDED = UINT8_MAX, /* as `quiet` */
};

/*
 * A pause is long enough for a release, a waiter's read and its atomic, and for the line to visit
 * every CN. Each of those takes about two misses.
 */
void contention_init(struct contention *contention, const struct config *config, unsigned cn)
{
    uint64_t miss_ps =
        max_u64(config->fabric.rtt_ps + config->memory.dram_latency_ps, 100 * PS_PER_NS);
    *contention = (struct contention){
        .seed = mix64(config->run.seed),
        .pause_ps = (8 + 2 * config->cluster.cns) * miss_ps + 4 * config->memory.pmem_latency_ps,
        .scatter_ps = 8 * miss_ps, /* enough to outweigh having the line already */
        .rng = rng_seeded(config->run.seed, mix64(NODE_IDS + 1 + cn)),
    };
}

void contention_note_atomic(struct contention *contention, unsigned core, uint32_t line, bool wrote)
{
    struct contest *contest = contest_of(contention, line);
    if (!wrote) {
        contest->holders &= contest->line == line ? ~bit(core) : UINT16_MAX;
    } else if (contest->line != line && contest->weight > 0) {
        contest->weight--;
    } else if (contest->line != line || contest->quiet == UNCONTENDED) {
        *contest = (struct contest){line, .quiet = UNCONTENDED};
    } else {
        contest->weight += contest->quiet == 0 && contest->weight < MOST_WEIGHT ? 2 : 0;
        contest->winners |= bit(core);
        contest->holders |= bit(core);
        contest->quiet++;
    }
}

/* Each period has its pause at a place of its own, so that no loop can keep missing it. */
uint64_t contention_start_ps(struct contention *contention, unsigned core, uint32_t line,
                             uint64_t now_ps)
{
    struct contest *contest = contest_of(contention, line);
    if (contest->line != line || contest->weight < CONTENDED_WEIGHT ||
        !has_bit(contest->winners, core)) {
        return now_ps;
    }
    uint64_t slot = now_ps / contention->pause_ps;
    uint64_t draw = mix64(contention->seed + slot / PAUSES_APART);
    if (slot % PAUSES_APART != draw % PAUSES_APART) {
        return now_ps;
    }
    if (draw >> 63 && has_bit(contest->holders, core) && contest->spared != (uint16_t)slot) {
        contest->spared = (uint16_t)slot;
        return now_ps;
    }
    return (slot + 1) * contention->pause_ps + rng_below(&contention->rng, contention->scatter_ps);
}
