/*
 * What a lock-step window costs before any work is done: one process wakes 32 idle ones through
 * futexes, and waits until each has answered. Prints the cost of a round as JSON.
 */
#include <linux/futex.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libtransport/host_clock.h"

enum {
    PROCESSES = 32,
    WARM_ROUNDS = 100,
    DEFAULT_ROUNDS = 3000,
    MAX_ROUNDS = 100000000,
};

struct mailbox {
    alignas(64) _Atomic uint32_t asked;
    alignas(64) _Atomic uint32_t answered;
};

static void post(_Atomic uint32_t *word, uint32_t round)
{
    atomic_store(word, round);
    syscall(SYS_futex, word, FUTEX_WAKE, 1, NULL, NULL, 0);
}

static void await(_Atomic uint32_t *word, uint32_t round)
{
    while (atomic_load(word) != round) {
        syscall(SYS_futex, word, FUTEX_WAIT, round - 1, NULL, NULL, 0);
    }
}

static void start_answerer(struct mailbox *box, uint32_t last_round)
{
    pid_t parent = getpid();
    pid_t pid = fork();
    ASSERT(pid >= 0);
    if (pid > 0) {
        return;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (uint32_t round = 1; round <= last_round && (round > 1 || getppid() == parent); round++) {
        await(&box->asked, round);
        post(&box->answered, round);
    }
    _exit(EXIT_OK);
}

static void play(struct mailbox *boxes, uint32_t first_round, uint32_t last_round)
{
    for (uint32_t round = first_round; round <= last_round; round++) {
        for (size_t i = 0; i < PROCESSES; i++) {
            post(&boxes[i].asked, round);
        }
        for (size_t i = 0; i < PROCESSES; i++) {
            await(&boxes[i].answered, round);
        }
    }
}

static double cpu_us(int who)
{
    struct rusage used;
    getrusage(who, &used);
    return (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) * 1e6 +
           (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

int main(int argc, char **argv)
{
    char *rest = "";
    unsigned long rounds = argc == 2 ? strtoul(argv[1], &rest, 10) : DEFAULT_ROUNDS;
    if (argc > 2 || *rest != '\0' || rounds == 0 || rounds > MAX_ROUNDS) {
        fprintf(stderr, "usage: futex_floor [ROUNDS]\n");
        return EXIT_BAD_INPUT;
    }
    uint32_t last_round = WARM_ROUNDS + (uint32_t)rounds;
    struct mailbox *boxes = mmap(NULL, PROCESSES * sizeof *boxes, PROT_READ | PROT_WRITE,
                                 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ASSERT(boxes != MAP_FAILED);
    for (size_t i = 0; i < PROCESSES; i++) {
        start_answerer(&boxes[i], last_round);
    }
    play(boxes, 1, WARM_ROUNDS);
    uint64_t start_ns = host_now_ns();
    play(boxes, WARM_ROUNDS + 1, last_round);
    double wall_us = (double)(host_now_ns() - start_ns) / (double)NS_PER_US;
    while (wait(NULL) > 0) {
    }
    printf("{\"processes\": %d, \"wall_us\": %.1f, \"cpu_us\": %.1f}\n", PROCESSES,
           wall_us / (double)rounds, (cpu_us(RUSAGE_SELF) + cpu_us(RUSAGE_CHILDREN)) / last_round);
    return EXIT_OK;
}
