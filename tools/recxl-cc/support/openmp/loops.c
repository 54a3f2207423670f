/*
 * Worksharing loops and sections. clang numbers the iterations itself, so the step is always 1.
 *
 * Each thread can work out any chunk from its number. So a dynamic or guided loop shares only a
 * counter, from which threads draw those numbers. Each thread draws exactly one that is too high,
 * and whoever draws the last of those clears the counter for a later loop.
 */
#include "tools/recxl-cc/support/openmp/openmp.h"

/* clang's numbers for schedules. */
enum {
    STATIC_CHUNKED = 33,
    STATIC,
    DYNAMIC,
    GUIDED,
    RUNTIME,
    AUTO,
    STATIC_SIMD = 45,
    ORDERED = 32, /* added to any of the first six */
    MODIFIERS = 3 << 29,
};

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t team_size(void)
{
    return (uint64_t)here.others + 1;
}

static uint64_t divide_up(uint64_t a, uint64_t b)
{
    return a / b + (a % b != 0);
}

/* A chunk size of 0 stands for one even share for each thread. */
static struct loop plan(int32_t kind, uint64_t lower, uint64_t count, int64_t chunk)
{
    kind &= ~MODIFIERS;
    struct loop loop = {omp_sched_static, kind >= STATIC_CHUNKED + ORDERED, .lower = lower,
                        .count = count};
    kind -= loop.is_ordered ? ORDERED : 0;
    if (kind == RUNTIME) {
        loop.schedule = settings()->schedule & ~omp_sched_monotonic;
        chunk = settings()->chunk;
    } else if (kind == DYNAMIC || kind == GUIDED) {
        loop.schedule = kind == DYNAMIC ? omp_sched_dynamic : omp_sched_guided;
    } else if (kind == STATIC || kind == AUTO) {
        chunk = 0;
    } else if (kind == STATIC_CHUNKED || kind == STATIC_SIMD) {
        chunk = chunk > 0 ? chunk : 1;
    } else {
        recxl_sys_refuse("OpenMP's distribute construct");
    }
    if (loop.schedule == omp_sched_auto || here.team == NULL) {
        loop.schedule = omp_sched_static;
    } else {
        loop.chunk_size = chunk > 0 ? least((uint64_t)chunk, count + (count == 0))
                                    : loop.schedule != omp_sched_static;
    }
    return loop;
}

/* Returns how many chunks the loop has if `chunk` is beyond them, and otherwise more than `chunk`.
 */
static uint64_t move_to(NOT_KEPT struct loop *loop, uint64_t chunk)
{
    uint64_t chunks;
    if (loop->schedule == omp_sched_guided) {
        for (chunks = loop->end == 0 ? 0 : loop->chunk + 1;
             chunks <= chunk && loop->end < loop->count; chunks++) {
            uint64_t left = loop->count - loop->end;
            uint64_t share = divide_up(left, team_size());
            loop->begin = loop->end;
            loop->end += least(left, share > loop->chunk_size ? share : loop->chunk_size);
        }
    } else if (loop->chunk_size == 0) {
        uint64_t share = loop->count / team_size();
        uint64_t extra = loop->count % team_size();
        chunks = least(loop->count, team_size());
        loop->begin = chunk * share + least(chunk, extra);
        loop->end = loop->begin + share + (chunk < extra);
    } else {
        chunks = divide_up(loop->count, loop->chunk_size);
        loop->begin = chunk * loop->chunk_size;
        loop->end = loop->begin + least(loop->chunk_size, loop->count - loop->begin);
    }
    loop->chunk = chunk;
    return chunks;
}

/* Sets the first chunk, and returns the distance to the thread's next. */
static uint64_t share_out(NOT_KEPT struct loop *loop, NOT_KEPT int32_t *is_last)
{
    uint64_t number = (uint64_t)here.number;
    uint64_t chunks = move_to(loop, number);
    *is_last = chunks > 0 && (chunks - 1) % team_size() == number;
    if (number >= chunks) {
        loop->begin = loop->end = loop->count;
    }
    return loop->chunk_size == 0 ? loop->count : loop->chunk_size * least(chunks, team_size());
}

static void await_value(const uint32_t *word, uint32_t value, const char *what)
{
    for (uint32_t seen; (seen = LOAD(*word)) != value;) {
        recxl_sys_wait(word, seen, NO_DEADLINE, what);
    }
}

static void begin_loop(struct loop loop)
{
    if (here.team != NULL && (loop.is_ordered || loop.schedule != omp_sched_static)) {
        COUNT_TIME_AS(barrier);
        uint64_t index = here.progress.loops++;
        loop.shared = &here.team->loops[index % LOOPS_IN_FLIGHT];
        await_value(&loop.shared->uses, (uint32_t)(index / LOOPS_IN_FLIGHT),
                    "its OpenMP team to finish an earlier loop");
    }
    loop.chunk = (uint64_t)here.number - team_size();
    here.loop = loop;
}

static bool next_chunk(void)
{
    struct loop *loop = &here.loop;
    struct shared_loop *shared = loop->shared;
    bool is_static = loop->schedule == omp_sched_static;
    uint64_t chunk =
        is_static ? loop->chunk + team_size() : __sync_fetch_and_add(&shared->tickets, 1);
    uint64_t chunks = move_to(loop, chunk);
    if (chunk < chunks) {
        loop->left = loop->end - loop->begin;
        loop->has_turn = false;
        return true;
    }
    if (shared != NULL && (is_static ? __sync_fetch_and_add(&shared->tickets, 1)
                                     : chunk - chunks) == (uint64_t)here.others) {
        shared->tickets = 0;
        if (loop->is_ordered) {
            shared->ordered_chunk = 0;
        }
        STORE(shared->uses, shared->uses + 1);
    }
    loop->shared = NULL;
    return false;
}

void __kmpc_ordered(CALLER)
{
    struct loop *loop = &here.loop;
    if (here.team != NULL && loop->shared != NULL && !loop->has_turn) {
        COUNT_TIME_AS(lock);
        await_value(&loop->shared->ordered_chunk, (uint32_t)loop->chunk,
                    "its turn in an ordered OpenMP loop");
        loop->has_turn = true;
    }
}

/* An iteration has at most one ordered block, so that of a chunk's last can pass the turn on. */
void __kmpc_end_ordered(CALLER)
{
    struct loop *loop = &here.loop;
    if (here.team != NULL && loop->shared != NULL && loop->left == 1) {
        loop->left = 0;
        STORE(loop->shared->ordered_chunk, (uint32_t)loop->chunk + 1);
    }
}

static void end_ordered_iteration(void)
{
    if (here.loop.left == 1) {
        __kmpc_ordered(NULL, 0);
        __kmpc_end_ordered(NULL, 0);
    } else if (here.loop.left > 1) {
        here.loop.left--;
    }
}

/* NOLINTBEGIN(bugprone-macro-parentheses): these are types */
#define COUNT(lower, upper) ((upper) < (lower) ? 0 : (uint64_t)(upper) - (uint64_t)(lower) + 1)
#define LOOPS_OVER(suffix, type, signed_type)                                                 \
    void __kmpc_for_static_init_##suffix(CALLER, int32_t kind, int32_t *is_last, type *lower, \
                                         type *upper, signed_type *stride,                    \
                                         UNUSED signed_type step, signed_type chunk)          \
    {                                                                                         \
        struct loop loop = plan(kind, (uint64_t)(*lower), COUNT(*lower, *upper), chunk);      \
        *stride = (signed_type)share_out(&loop, is_last);                                     \
        *lower = (type)(loop.lower + loop.begin);                                             \
        *upper = (type)(loop.lower + loop.end - 1);                                           \
    }                                                                                         \
    void __kmpc_dispatch_init_##suffix(CALLER, int32_t kind, type lower, type upper,          \
                                       UNUSED signed_type step, signed_type chunk)            \
    {                                                                                         \
        begin_loop(plan(kind, (uint64_t)lower, COUNT(lower, upper), chunk));                  \
    }                                                                                         \
    int32_t __kmpc_dispatch_next_##suffix(CALLER, int32_t *is_last, type *lower, type *upper, \
                                          signed_type *stride)                                \
    {                                                                                         \
        if (!next_chunk()) {                                                                  \
            return 0;                                                                         \
        }                                                                                     \
        *is_last = here.loop.end == here.loop.count;                                          \
        *lower = (type)(here.loop.lower + here.loop.begin);                                   \
        *upper = (type)(here.loop.lower + here.loop.end - 1);                                 \
        *stride = 1;                                                                          \
        return 1;                                                                             \
    }                                                                                         \
    void __kmpc_dispatch_fini_##suffix(CALLER)                                                \
    {                                                                                         \
        end_ordered_iteration();                                                              \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

LOOPS_OVER(4, int32_t, int32_t)
LOOPS_OVER(4u, uint32_t, int32_t)
LOOPS_OVER(8, int64_t, int64_t)
LOOPS_OVER(8u, uint64_t, int64_t)

void __kmpc_for_static_fini(CALLER)
{
}

void __kmpc_dispatch_deinit(CALLER)
{
}
