/*
 * Loops in which a wrong guess at a miss leads somewhere harmful. Each load of `cell` misses, and
 * its value differs from the last, so the core always runs ahead with a wrong one.
 */
#include <alloca.h>
#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <recxl.h>

#include "case.h"

enum {
    ROUNDS = 64,
    STRIDE = 4096, /* so far apart that no loop here fetches the next cell ahead by chance */
};

static long cells[ROUNDS][STRIDE / sizeof(long)];
static volatile long next_round;
static __thread long thread_count;
static long shared_count;

/* Round i has the value i + 1, so the guess is i, and 0 at first. */
static void begin(void)
{
    for (long i = 0; i < ROUNDS; i++) {
        cells[i][0] = i + 1;
    }
    recxl_roi_begin();
}

/* The fence keeps the miss of one round from fetching the cell of the next. */
__attribute__((noinline)) static long cell(long round)
{
    next_round = round;
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    return cells[next_round][0];
}

#define EACH_ROUND(wrong) \
    for (long round = 0, wrong; round < ROUNDS && ((wrong) = round + 1 - cell(round), 1); round++)

__attribute__((noinline)) static void fill(volatile long *to, long count)
{
    for (long i = 0; i < count; i++) {
        to[i] = -1;
    }
}

static void stores(void)
{
    long array[4] = {0};
    volatile long simple = 0;
    static __thread char copied[128];
    begin();
    EACH_ROUND(wrong)
    {
        thread_count += wrong;
        shared_count += wrong;
        simple += wrong;
        ((volatile long *)array)[round % 4] += wrong;
        memset(copied, (int)wrong, sizeof copied * (size_t)wrong);
        fill(array, wrong * 1000); /* far past the array's end */
    }
    CHECK(thread_count == 0 && shared_count == 0 && simple == 0 && copied[0] == 0);
    CHECK((array[0] | array[1] | array[2] | array[3]) == 0);
}

static int nothing(void)
{
    return 0;
}

static void faults(void)
{
    long sum = 0;
    begin();
    EACH_ROUND(wrong)
    {
        int (*volatile function)(void) = (int (*)(void))((char *)nothing + wrong * 3);
        volatile char *room = alloca((size_t)(16 + (wrong << 40)));
        switch (round % 5) {
        case 0:
            sum += 100 / (1 - wrong) - 100;
            break;
        case 1:
            sum += function();
            break;
        case 2:
            sum += room[0] = 0;
            break;
        case 3:
            sum += *(&shared_count + (wrong << 35));
            break;
        default:
            if (wrong != 0) {
                __builtin_trap();
            }
        }
    }
    CHECK(sum == 0);
}

static void effects(void)
{
    begin();
    EACH_ROUND(wrong)
    {
        if (wrong != 0 && round % 4 == 0) {
            puts("wrong");
        } else if (wrong != 0 && round % 4 == 1) {
            __atomic_fetch_add(&shared_count, 1, __ATOMIC_RELAXED);
        } else if (wrong != 0 && round % 4 == 2) {
            __asm__ volatile("incq %0" : "+m"(thread_count));
        } else if (wrong != 0) {
            exit(EXIT_FAILURE);
        }
    }
    CHECK(shared_count == 0 && thread_count == 0);
}

static void arithmetic(void)
{
    volatile double result = 0;
    volatile long double wide = 0;
    begin();
    errno = 0;
    feclearexcept(FE_ALL_EXCEPT);
    EACH_ROUND(wrong)
    {
        result += sqrt((double)-wrong) + log(1.0 - (double)wrong);
        wide += 1.0L / (long double)(1 - wrong);
    }
    CHECK(result == 0 && wide == ROUNDS);
    CHECK(errno == 0 && fetestexcept(FE_INVALID | FE_DIVBYZERO) == 0);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
__attribute__((noinline)) static long double descend(long depth, long round)
{
    volatile long kept = depth;
    long double below = depth == 0 ? (long double)cell(round) : descend(depth - 1, round);
    kept += 1;
    return below + (long double)(kept - depth - 1);
}

/* The miss comes so deep that the run-ahead returns out of the frames that were saved. */
static void returns(void)
{
    begin();
    for (long round = 0; round < ROUNDS; round++) {
        CHECK(descend(round * 4, round) == round + 1);
    }
}

static long *table;

/* A wrong path reads locals that were never set, and takes addresses from them. */
static void *read_leftovers(void *number)
{
    long sum = 0;
    EACH_ROUND(wrong)
    {
        volatile unsigned long unset[64];
        unset[0] = 0;
        for (long i = 0; i <= wrong * 200; i++) {
            /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult) */
            sum += table[unset[i] / 8 % ((size_t)ROUNDS * STRIDE)];
        }
        if (round % 8 == *(int *)number) {
            fflush(stdout);
        }
    }
    CHECK(sum == 0);
    return NULL;
}

static void leftovers(void)
{
    table = calloc((size_t)ROUNDS * STRIDE, sizeof *table);
    begin();
    in_threads(THREADS, read_leftovers);
}

int main(int argc, char **argv)
{
    CASE(stores)
    CASE(faults)
    CASE(effects)
    CASE(arithmetic)
    CASE(returns)
    CASE(leftovers)
    return EXIT_FAILURE;
}
