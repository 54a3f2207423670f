/* Prints the model time, in ps, of one step of each named pattern of loads. */
#include <math.h>
#include <recxl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    LINES = 1 << 14,
    STEPS = 2048,
    L1_LINES = 256,
    L2_LINES = 4096,
    CHAINS = 8,
};

struct line {
    _Alignas(64) struct line *next;
    uint64_t value;
    uint32_t index;
};

static struct line lines[LINES];
static uint32_t order[STEPS];
static double numbers[STEPS * 8];
static uint64_t sink;
static __thread uint64_t thread_seed;

static void link_ring(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        lines[i].index = (uint32_t)((i * 1664525 + 1013904223) % count);
        lines[i].next = &lines[lines[i].index];
        lines[i].value = i;
    }
}

static void chase(void)
{
    const struct line *at = lines;
    for (int i = 0; i < STEPS; i++) {
        at = at->next;
    }
    sink = at->value;
}

__attribute__((noinline)) static const struct line *follow(const struct line *at)
{
    return &lines[at->index];
}

static void chase_calls(void)
{
    const struct line *at = lines;
    for (int i = 0; i < STEPS; i++) {
        at = follow(at);
    }
    sink = at->value;
}

__attribute__((noinline)) static void advance(const struct line **cursor)
{
    *cursor = (*cursor)->next;
}

static void chase_memory(void)
{
    const struct line *at = lines;
    for (int i = 0; i < STEPS; i++) {
        advance(&at);
    }
    sink = at->value;
}

static void chains(void)
{
    const struct line *at[CHAINS];
    for (int k = 0; k < CHAINS; k++) {
        at[k] = &lines[(size_t)k * 2039];
    }
    for (int i = 0; i < STEPS; i++) {
        at[i % CHAINS] = at[i % CHAINS]->next;
    }
    sink = at[0]->value;
}

static void gather(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < STEPS; i++) {
        sum += lines[order[i]].value;
    }
    sink = sum;
}

__attribute__((noinline)) static size_t draw(uint64_t *seed)
{
    *seed = (*seed * 1664525 + 1013904223) % LINES;
    return *seed;
}

static void gather_calls(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < STEPS; i++) {
        sum += lines[draw(&thread_seed)].value;
    }
    sink = sum;
}

/* A frame far larger than what is saved at a miss. */
static void gather_locals(void)
{
    volatile uint64_t found[STEPS * 16];
    for (int i = 0; i < STEPS; i++) {
        found[i] = lines[order[i]].value;
    }
    sink = found[STEPS - 1];
}

static void stream(void)
{
    double sum = 0;
    for (int i = 0; i < STEPS * 8; i++) {
        sum += numbers[i];
    }
    sink = (uint64_t)sum;
}

static void sines(void)
{
    double sum = 0;
    for (int i = 0; i < STEPS; i++) {
        sum += sin(i);
    }
    sink = (uint64_t)(sum * sum);
}

static void private_copies(void)
{
    static __thread char from[1024];
    static __thread char to[1024];
    for (volatile size_t i = 0, size = sizeof to; i < STEPS; i++) {
        memcpy(to, from, size);
        from[i % sizeof from] = to[0];
    }
}

static const struct {
    const char *name;
    void (*run)(void);
} PATTERNS[] = {
    {"chase", chase},
    {"chase_calls", chase_calls},
    {"chase_memory", chase_memory},
    {"chains", chains},
    {"gather", gather},
    {"gather_calls", gather_calls},
    {"stream", stream},
    {"gather_locals", gather_locals},
    {"sines", sines},
    {"private_copies", private_copies},
};

static uint64_t now_ns(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* Usage: overlap PATTERN memory|l1|l2 */
int main(int argc, char **argv)
{
    size_t count = argc < 3            ? 0
                   : argv[2][0] == 'm' ? LINES
                   : argv[2][1] == '1' ? L1_LINES
                                       : L2_LINES;
    void (*run)(void) = NULL;
    for (size_t i = 0; count > 0 && i < sizeof PATTERNS / sizeof *PATTERNS; i++) {
        run = strcmp(argv[1], PATTERNS[i].name) == 0 ? PATTERNS[i].run : run;
    }
    if (run == NULL) {
        return 2;
    }
    link_ring(count);
    numbers[0] = 1;
    for (uint32_t i = 0, at = 0; i < STEPS; i++) {
        order[i] = at = lines[at].index;
    }
    recxl_roi_begin();
    for (size_t i = 0; count < LINES && i < count + STEPS; i++) {
        sink += i < count ? lines[i].value : order[i - count];
    }
    uint64_t start_ns = now_ns();
    run();
    uint64_t span_ns = now_ns() - start_ns;
    recxl_roi_end();
    printf("%lu\n", span_ns * 1000 / STEPS);
    return sink == UINT64_MAX;
}
