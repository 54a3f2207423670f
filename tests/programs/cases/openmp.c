/* OpenMP in C. Each case holds for a team of any size, and also in a native build. */
#include <limits.h>
#include <omp.h>
#include <unistd.h>

#include "case.h"

#define PRAGMA(text) _Pragma(#text)

enum {
    N = 37,
};

static int hits[N];
static int owners[N];

static void check_hits(int times)
{
    for (int i = 0; i < N; i++) {
        CHECK(hits[i] == times);
        hits[i] = 0;
    }
}

static void regions(void)
{
    static const int SIZES[] = {3, 7, 1, 2, 9, 9, 4};
    CHECK(!omp_in_parallel() && omp_get_num_threads() == 1 && omp_get_level() == 0);
    for (size_t i = 0; i < sizeof SIZES / sizeof *SIZES; i++) {
        int size = SIZES[i];
        unsigned seen = 0;
#pragma omp parallel num_threads(size)
        {
            int number = omp_get_thread_num();
            CHECK(omp_get_num_threads() == size && omp_in_parallel() == (size > 1));
#pragma omp atomic
            seen |= 1U << number;
#pragma omp barrier
            CHECK(seen == (1U << size) - 1);
#pragma omp parallel if (size > 2)
            CHECK(omp_get_level() == 2 && omp_get_num_threads() == 1 &&
                  omp_get_ancestor_thread_num(1) == number && omp_get_team_size(1) == size);
            CHECK(omp_get_thread_num() == number);
        }
    }
    omp_set_num_threads(5);
#pragma omp parallel
    {
        CHECK(omp_get_num_threads() == 5);
        omp_set_num_threads(2);
    }
    CHECK(omp_get_max_threads() == 5);
}

static void many_variables(void)
{
    long a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8, i = 9, j = 10, k = 11, l = 12;
    double m = 13, n = 14, o = 15, p = 16, q = 17, sum = 0;
#pragma omp parallel num_threads(3) firstprivate(c, q) reduction(+ : sum)
    sum += (double)(a + b + c + d + e + f + g + h + i + j + k + l) + m + n + o + p + q;
    CHECK(sum == 3 * 153);
}

#define LOOP(type, first, ...)                                             \
    {                                                                      \
        type last = 0;                                                     \
        PRAGMA(omp parallel for schedule(__VA_ARGS__) lastprivate(last))   \
        for (type i = (first); i > (type)((first) - 3L * count); i -= 3) { \
            hits[((first) - i) / 3]++;                                     \
            last = i;                                                      \
        }                                                                  \
        CHECK(last == (type)((first) - 3L * (count - 1)));                 \
    }
#define EVERY_TYPE(...)                   \
    LOOP(int, 50, __VA_ARGS__)            \
    LOOP(unsigned, UINT_MAX, __VA_ARGS__) \
    LOOP(long, -(1L << 40), __VA_ARGS__)  \
    LOOP(unsigned long, ULONG_MAX, __VA_ARGS__)

static volatile int count = N;

static void schedules(void)
{
    EVERY_TYPE(runtime)
    EVERY_TYPE(static, 2)
    check_hits(8);
    LOOP(int, 0, static)
    LOOP(int, 0, static, INT_MAX)
    LOOP(long, 0, simd : static, 4)
    LOOP(int, 0, auto)
    LOOP(int, 0, monotonic : dynamic)
    LOOP(int, 0, guided, 2)
    check_hits(6);
    for (int i = 0; i < 8; i++) {
        omp_set_schedule((omp_sched_t)(omp_sched_static + i / 2), i % 2 * 5);
        EVERY_TYPE(runtime)
        check_hits(4);
    }
#pragma omp parallel for schedule(static, 2) num_threads(3)
    for (int i = 0; i < N; i++) {
        CHECK(omp_get_thread_num() == i / 2 % 3);
    }
#pragma omp parallel for collapse(2) schedule(dynamic, 4)
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < count; j++) {
            __sync_fetch_and_add(&hits[j], i);
        }
    }
    check_hits(3);
}

/* One thread is late, so the others get many loops ahead, and take its share. */
static void nowait(void)
{
    int singles = 0;
#pragma omp parallel num_threads(4)
    {
        if (omp_get_thread_num() == 1) {
            usleep(20000);
        }
        for (int round = 0; round < 20; round++) {
#pragma omp for schedule(dynamic, 3) nowait
            for (int i = 0; i < N; i++) {
                CHECK(round > 0 || omp_get_thread_num() != 1);
                __sync_fetch_and_add(&hits[i], 1);
            }
#pragma omp single nowait
            __sync_fetch_and_add(&singles, 1);
        }
    }
    check_hits(20);
    CHECK(singles == 20);
}

static void ordered(void)
{
    for (int round = 0; round < 12; round++) {
        int previous = -1;
        omp_set_schedule((omp_sched_t)(omp_sched_static + round % 3), round / 3);
#pragma omp parallel for ordered schedule(runtime)
        for (int i = 0; i < N; i++) {
            if (i % 3 != 1) {
#pragma omp ordered
                {
                    CHECK(previous == i - (i % 3 == 2 ? 2 : 1));
                    previous = i;
                }
            }
        }
        CHECK(previous == N - 1);
    }
}

struct range {
    int least;
    int most;
};

static struct range widen(struct range a, struct range b)
{
    return (struct range){a.least < b.least ? a.least : b.least, a.most > b.most ? a.most : b.most};
}

#pragma omp declare reduction(widen : struct range : omp_out = widen(omp_out, omp_in)) \
    initializer(omp_priv = {INT_MAX, INT_MIN})

static void reductions(void)
{
    struct range range = {5, 5};
    double sum = 0.5;
    int bins[4] = {0};
    int most = 0;
#pragma omp parallel
    {
#pragma omp for reduction(widen : range) reduction(+ : sum, bins[ : 4]) reduction(max : most)
        for (int i = 0; i < N; i++) {
            range = widen(range, (struct range){i, i});
            sum += i;
            bins[i % 4]++;
            most = i > most ? i : most;
        }
        CHECK(sum == 666.5 && range.least == 0 && range.most == N - 1);
    }
    CHECK(bins[0] == 10 && bins[3] == 9 && most == N - 1);
    int running = 0;
#pragma omp parallel for reduction(inscan, + : running)
    for (int i = 0; i < N; i++) {
        running += i;
#pragma omp scan inclusive(running)
        owners[i] = running;
    }
    CHECK(owners[4] == 10 && owners[N - 1] == 666);
}

static void exclusion(void)
{
    static volatile int counts[4];
    omp_lock_t lock;
    omp_nest_lock_t nest;
    omp_init_lock(&lock);
    omp_init_nest_lock_with_hint(&nest, omp_sync_hint_contended);
#pragma omp parallel for
    for (int i = 0; i < N; i++) {
#pragma omp critical
        {
            counts[0]++;
#pragma omp critical(inner) hint(omp_sync_hint_contended)
            counts[1]++;
        }
        while (i % 2 == 0 && !omp_test_lock(&lock)) {
        }
        if (i % 2 == 1) {
            omp_set_lock(&lock);
        }
        counts[2]++;
        omp_unset_lock(&lock);
        omp_set_nest_lock(&nest);
        CHECK(omp_test_nest_lock(&nest) == 2);
        omp_unset_nest_lock(&nest);
        counts[3]++;
        omp_unset_nest_lock(&nest);
    }
    omp_destroy_lock(&lock);
    omp_destroy_nest_lock(&nest);
    CHECK(counts[0] == N && counts[1] == N && counts[2] == N && counts[3] == N);
}

static void atomics(void)
{
    static char byte;
    static short half;
    static float single;
    static double real;
    static long double wide;
    static __int128 huge;
    static _Complex float small_pair;
    static _Complex double pair;
    static int tickets;
#pragma omp parallel for
    for (int i = 0; i < N; i++) {
        int ticket;
#pragma omp atomic
        byte++;
#pragma omp atomic
        half -= 2;
#pragma omp atomic
        single += 1;
#pragma omp atomic seq_cst
        real += 0.5;
#pragma omp atomic
        wide += 1;
#pragma omp atomic
        huge += (__int128)1 << 63;
#pragma omp atomic
        small_pair += 1;
#pragma omp atomic
        pair += 1;
#pragma omp atomic capture
        ticket = tickets++;
        hits[ticket]++;
    }
    check_hits(1);
    CHECK(byte == N && half == -2 * N && single == N && real == N / 2.0 && wide == N);
    CHECK(huge == (__int128)N << 63 && small_pair == N && pair == N);
}

static void sections(void)
{
    static int data;
    static int flag;
    int last = 0;
    int masks = 0;
#pragma omp parallel num_threads(3)
    {
#pragma omp sections lastprivate(last)
        {
            for (int seen = 0; !seen;) {
#pragma omp flush
                seen = flag;
#pragma omp flush
                CHECK(!seen || data == 7);
            }
#pragma omp section
            {
                data = 7;
#pragma omp flush
                flag = 1;
            }
#pragma omp section
            last = 3;
        }
#pragma omp master
        __sync_fetch_and_add(&masks, 1 + omp_get_thread_num());
#pragma omp masked filter(2)
        __sync_fetch_and_add(&masks, 10 * omp_get_thread_num());
    }
    CHECK(last == 3 && masks == 21);
}

static int own = 5;
static double own_array[20];
#pragma omp threadprivate(own, own_array)

static void threadprivate(void)
{
    own = 6;
#pragma omp parallel
    {
        CHECK(own == (omp_get_thread_num() == 0 ? 6 : 5));
        own = 100 + omp_get_thread_num();
    }
    own_array[19] = 1.5;
#pragma omp parallel copyin(own_array)
    {
        CHECK(own == 100 + omp_get_thread_num() && own_array[19] == 1.5);
    }
}

static void copyprivate(void)
{
#pragma omp parallel
    for (int round = 0; round < 3; round++) {
        int values[30] = {0};
        if (omp_get_thread_num() == 0) {
            usleep(100);
        }
#pragma omp single copyprivate(values, own)
        own = values[29] = round + 1;
        CHECK(values[29] == round + 1 && own == round + 1);
    }
}

static void nested_copyin(void)
{
#pragma omp parallel
    {
        own = omp_get_thread_num();
#pragma omp parallel copyin(own)
        CHECK(own == omp_get_ancestor_thread_num(1));
    }
}

static void *lead_a_team(void *unused)
{
    int sum = 0;
#pragma omp parallel for num_threads(3) reduction(+ : sum) schedule(dynamic)
    for (int i = 0; i < N; i++) {
        sum += i;
    }
    CHECK(sum == 666);
    return unused;
}

static void several_teams(void)
{
    in_threads(2, lead_a_team);
    lead_a_team(NULL);
    puts("several_teams is done");
    pthread_exit(NULL);
}

static void settings(void)
{
    omp_sched_t kind;
    int chunk;
    int size = 0;
    omp_get_schedule(&kind, &chunk);
#pragma omp parallel
#pragma omp master
    size = omp_get_num_threads();
    printf("%d threads, schedule %d,%d\n", size, (int)kind, chunk);
}

/* Long enough for a CN to die in. */
static void endless(void)
{
    for (int round = 0; round < 100000; round++) {
#pragma omp parallel for schedule(dynamic) ordered
        for (int i = 0; i < N; i++) {
#pragma omp critical
            hits[i]++;
#pragma omp ordered
            owners[i]++;
        }
    }
}

/* Its loop's bounds and partial sums are all private. */
static void quiet(void)
{
    long sum = 0;
    const char *text = getenv("ROUNDS");
    long rounds = text != NULL ? strtol(text, NULL, 10) : 0;
#pragma omp parallel reduction(+ : sum)
    for (int round = 0; round < rounds; round++) {
#pragma omp for nowait
        for (int i = 0; i < N; i++) {
            sum += count;
        }
    }
    CHECK(sum == rounds * N * N);
}

static void all(void)
{
    many_variables();
    schedules();
    nowait();
    ordered();
    reductions();
    exclusion();
    atomics();
    sections();
    threadprivate();
    regions();
}

int main(int argc, char **argv)
{
    CASE(all)
    CASE(reductions)
    CASE(copyprivate)
    CASE(nested_copyin)
    CASE(several_teams)
    CASE(settings)
    CASE(endless)
    CASE(quiet)
    return EXIT_FAILURE;
}
