#include "workloads/litmus/order.h"

#include "libnode/rng.h"
#include "workloads/litmus/execute.h"

enum {
    /* A thread's chance to go next is one of this many powers of two, so some run far ahead. */
    PACES = 4
};

/* A thread's instructions that have no step yet, a bit each. */
struct backlog {
    uint64_t loads;
    uint64_t stores;
    uint64_t atomics;
    uint64_t fences;
    uint64_t pace;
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

/* The oldest access, or half of the time a load that has only stores in its way. */
static unsigned take_next(struct backlog *backlog, struct rng *rng)
{
    unsigned next = lowest_bit(accesses(backlog));
    if (backlog->loads != 0) {
        unsigned load = lowest_bit(backlog->loads);
        uint64_t between = low_bits(load) & ~low_bits(next);
        if (((backlog->fences | backlog->atomics) & between) == 0 && rng_below(rng, 2) == 0) {
            next = load;
        }
    }
    backlog->loads &= ~bit(next);
    backlog->stores &= ~bit(next);
    backlog->atomics &= ~bit(next);
    return next;
}

void order_draw(const struct litmus_test *test, uint64_t seed, struct order *order)
{
    struct rng rng = rng_seeded(seed, 0);
    struct backlog backlogs[LITMUS_MAX_THREADS] = {0};
    uint64_t total_pace = 0;
    for (unsigned thread = 0; thread < test->thread_count; thread++) {
        struct backlog *backlog = &backlogs[thread];
        *backlog = backlog_of(&test->threads[thread]);
        backlog->pace = accesses(backlog) == 0 ? 0 : bit(rng_below(&rng, PACES));
        total_pace += backlog->pace;
    }
    for (order->count = 0; total_pace > 0; order->count++) {
        unsigned thread = 0;
        for (uint64_t draw = rng_below(&rng, total_pace); draw >= backlogs[thread].pace; thread++) {
            draw -= backlogs[thread].pace;
        }
        struct backlog *backlog = &backlogs[thread];
        order->steps[order->count] = (struct step){thread, take_next(backlog, &rng)};
        total_pace -= backlog->pace;
        backlog->pace = accesses(backlog) == 0 ? 0 : bit(rng_below(&rng, PACES));
        total_pace += backlog->pace;
    }
    order->before_kill = rng_below(&rng, order->count + 1);
}
