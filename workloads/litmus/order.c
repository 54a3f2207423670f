#include "workloads/litmus/order.h"

#include "libnode/rng.h"
#include "workloads/litmus/execute.h"

/* A step's pace is its weight in the draw for the next turn: 2, 4, 8 or 16, or one of these. */
enum {
    PACES = 4,
    LAGGING_PACE = 1,
    HURRYING_PACE = 64,
};

/* A thread's instructions that have no step yet, a bit each. */
struct backlog {
    uint64_t loads;
    uint64_t stores;
    uint64_t atomics;
    uint64_t fences;
    /* Its loads hurry and its stores lag, which the rarest outcomes need. */
    bool lags;
    unsigned next;
    uint64_t pace; /* of `next`, or 0 if there is none */
};

static struct backlog backlog_of(const struct litmus_thread *thread)
{
    struct backlog backlog = {0};
    for (unsigned i = 0; i < thread->count; i++) {
        enum access_kind kind = access_kind_of(&thread->code[i]);
        backlog.loads |= kind == ACCESS_LOAD ? bit(i) : 0;
        backlog.stores |= kind == ACCESS_STORE ? bit(i) : 0;
        backlog.atomics |= kind >= ACCESS_EXCHANGE ? bit(i) : 0;
        backlog.fences |= kind == ACCESS_FENCE ? bit(i) : 0;
    }
    return backlog;
}

static uint64_t accesses(const struct backlog *backlog)
{
    return backlog->loads | backlog->stores | backlog->atomics;
}

unsigned order_length(const struct litmus_test *test)
{
    unsigned count = 0;
    for (unsigned thread = 0; thread < test->thread_count; thread++) {
        struct backlog backlog = backlog_of(&test->threads[thread]);
        count += count_bits(accesses(&backlog));
    }
    return count;
}

/* The oldest access, or at times a load that has only stores in its way. */
static unsigned choose_next(const struct backlog *backlog, struct rng *rng)
{
    unsigned oldest = lowest_bit(accesses(backlog));
    if (backlog->loads == 0) {
        return oldest;
    }
    unsigned load = lowest_bit(backlog->loads);
    uint64_t between = low_bits(load) & ~low_bits(oldest);
    bool may_pass = ((backlog->fences | backlog->atomics) & between) == 0;
    return may_pass && (backlog->lags || rng_below(rng, 2) == 0) ? load : oldest;
}

static void take_next(struct backlog *backlog, struct rng *rng)
{
    if (accesses(backlog) == 0) {
        backlog->pace = 0;
        return;
    }
    unsigned next = choose_next(backlog, rng);
    if (backlog->lags) {
        backlog->pace = has_bit(backlog->loads, next) ? HURRYING_PACE : LAGGING_PACE;
    } else {
        backlog->pace = bit(1 + rng_below(rng, PACES));
    }
    backlog->next = next;
    backlog->loads &= ~bit(next);
    backlog->stores &= ~bit(next);
    backlog->atomics &= ~bit(next);
}

void order_draw(const struct litmus_test *test, uint64_t seed, struct order *order)
{
    struct rng rng = rng_seeded(seed, 0);
    struct backlog backlogs[LITMUS_MAX_THREADS] = {0};
    uint64_t total_pace = 0;
    uint64_t laggard = rng_below(&rng, (uint64_t)2 * test->thread_count);
    for (unsigned thread = 0; thread < test->thread_count; thread++) {
        struct backlog *backlog = &backlogs[thread];
        *backlog = backlog_of(&test->threads[thread]);
        backlog->lags = thread == laggard;
        take_next(backlog, &rng);
        total_pace += backlog->pace;
    }
    for (order->count = 0; total_pace > 0; order->count++) {
        unsigned thread = 0;
        for (uint64_t draw = rng_below(&rng, total_pace); draw >= backlogs[thread].pace; thread++) {
            draw -= backlogs[thread].pace;
        }
        struct backlog *backlog = &backlogs[thread];
        order->steps[order->count] = (struct step){thread, backlog->next};
        total_pace -= backlog->pace;
        take_next(backlog, &rng);
        total_pace += backlog->pace;
    }
    order->before_kill = rng_below(&rng, order->count + 1);
}
