/*
 * Barriers. Under sync.model=memory, arrivals combine within a CN, and one thread adds them all to
 * the shared count. The thread that completes a round opens it in another line, which all watch.
 *
 * 1. A barrier is not told which threads will come, so a CN expects an even share of them. Should
 *    that be wrong, an arrival is added after LINGER_PS anyway.
 * 2. The counts only ever go up, even when the barrier is made anew. So more threads than it is for
 *    may share it, and a thread may still be leaving when it is destroyed.
 * 3. Only threads of one CN wait for each other's steps, and they die together.
 */
#include "cn_daemon/guest/recxl.h"
#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/registry.h"

#define LINGER_PS UINT64_C(2000000) /* 2 us */

enum {
    COUNTED = 1,
    COUNTED_LAST,
};

struct gathering {
    _Alignas(LINE) struct thread_record *newest;
    /* A hint: how many of this CN have been added since `opened` was that. */
    uint64_t since;
    uint32_t added;
};

struct barrier {
    _Alignas(LINE) uint64_t arrived;
    _Alignas(LINE) uint64_t opened; /* the arrivals that may go on */
    uint64_t first;                 /* `arrived` when it was made */
    uint32_t threads;
    struct gathering gatherings[];
};

int pthread_barrier_init(pthread_barrier_t *opaque, const pthread_barrierattr_t *attributes,
                         unsigned threads)
{
    (void)attributes;
    if (threads == 0 || threads > INT32_MAX) {
        return EINVAL;
    }
    if (recxl_sys_is_ideal()) {
        ideal_init(opaque, threads);
        return 0;
    }
    unsigned cns = recxl_node_count();
    struct barrier *barrier =
        registry_get(opaque, TAG_BARRIER, sizeof *barrier + cns * sizeof(struct gathering));
    /* A dead CN may have left arrivals there. */
    for (unsigned cn = 0; cn < cns && recxl_sys_epoch() != 0; cn++) {
        barrier->gatherings[cn].newest = NULL;
    }
    barrier->first = barrier->arrived;
    barrier->threads = threads;
    return 0;
}

/* Returns how many of its CN have come in this round. */
static uint32_t gather(struct gathering *gathering, struct thread_record *self, uint64_t opened)
{
    struct thread_record *older;
    uint32_t rank;
    self->is_counted = 0;
    do {
        older = LOAD(gathering->newest);
        uint32_t added = gathering->since == opened ? gathering->added : 0;
        rank = (older != NULL ? older->rank : added) + 1;
        self->next_waiter = older;
        self->rank = rank;
    } while (!__sync_bool_compare_and_swap(&gathering->newest, older, self));
    return rank;
}

/* The barrier cannot be made anew while the caller has arrivals in hand that are not counted. */
static void add_gathered(struct barrier *barrier, struct gathering *gathering)
{
    struct thread_record *at = __atomic_exchange_n(&gathering->newest, NULL, __ATOMIC_SEQ_CST);
    if (at == NULL) {
        return;
    }
    uint64_t first = barrier->first;
    uint64_t threads = barrier->threads;
    uint64_t count = 0;
    gathering->since = LOAD(barrier->opened);
    gathering->added = at->rank;
    for (const struct thread_record *each = at; each != NULL; each = each->next_waiter) {
        count++;
    }
    uint64_t ticket = __sync_fetch_and_add(&barrier->arrived, count);
    uint64_t complete = ticket + count - (ticket + count - first) % threads;
    if (complete > ticket) {
        __atomic_fetch_max(&barrier->opened, complete, __ATOMIC_SEQ_CST);
    }
    for (struct thread_record *next; at != NULL; at = next, ticket++) {
        next = at->next_waiter;
        at->round_end = ticket - (ticket - first) % threads + threads;
        STORE(at->is_counted, at->round_end == ticket + 1 ? COUNTED_LAST : COUNTED);
    }
}

static void get_counted(struct barrier *barrier, struct thread_record *self)
{
    struct gathering *gathering = &barrier->gatherings[recxl_node_id()];
    uint32_t share = barrier->threads / recxl_sys_live_cns();
    bool lingers = gather(gathering, self, LOAD(barrier->opened)) < share;
    uint64_t deadline_ps = lingers ? recxl_sys_now_ps() + LINGER_PS : 0;
    while (LOAD(self->is_counted) == 0) {
        if (deadline_ps == 0 || !recxl_sys_wait(&self->is_counted, 0, deadline_ps, "a barrier")) {
            add_gathered(barrier, gathering);
            deadline_ps = NO_DEADLINE;
        }
    }
}

/* The thread that completed the round may have died before it could open it. */
static int wait_in_memory(struct barrier *barrier)
{
    struct thread_record *self = support_self;
    uint32_t epoch = recxl_sys_epoch();
    get_counted(barrier, self);
    for (uint64_t opened;
         (opened = LOAD(barrier->opened)) < self->round_end &&
         (recxl_sys_epoch() == epoch || LOAD(barrier->arrived) < self->round_end);) {
        if (!recxl_sys_wait(&barrier->opened, (uint32_t)opened, UNTIL_INTERRUPTED, "a barrier")) {
            recxl_sys_take_interruption();
        }
    }
    return self->is_counted == COUNTED_LAST ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

int pthread_barrier_wait(pthread_barrier_t *opaque)
{
    COUNT_TIME_AS(barrier);
    if (recxl_sys_is_ideal()) {
        struct sync_result result =
            ideal(opaque, SYNC_BARRIER_WAIT, 0, UNTIL_INTERRUPTED, "a barrier");
        return result.outcome == 0 && result.value != 0 ? PTHREAD_BARRIER_SERIAL_THREAD
                                                        : result.outcome;
    }
    struct barrier *barrier = registry_get(opaque, TAG_BARRIER, 0);
    return barrier != NULL ? wait_in_memory(barrier) : EINVAL;
}

int pthread_barrier_destroy(pthread_barrier_t *opaque)
{
    (void)opaque;
    return 0;
}
