#include "tools/engine/interrupt.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGCHLD};

static struct sigaction earlier[COUNT_OF(SIGNALS)];
static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    if (number != SIGCHLD) {
        caught = number;
    }
}

/* With SA_RESTART, reads and writes go on, and poll and nanosleep still return. */
void interrupt_catch(void)
{
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    caught = 0;
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], NULL, &earlier[i]);
        bool under_nohup = SIGNALS[i] == SIGHUP && earlier[i].sa_handler == SIG_IGN;
        if (!under_nohup) {
            sigaction(SIGNALS[i], &action, NULL);
        }
    }
}

void interrupt_release(void)
{
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &earlier[i], NULL);
    }
}

/* Until its exec, the child would otherwise catch a SIGTERM that is meant to end it, and go on. */
pid_t interrupt_fork(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    pid_t pid = fork();
    if (pid == 0) {
        interrupt_release();
        signal(SIGTERM, SIG_DFL);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return pid;
}

int interrupt_signal(void)
{
    return caught;
}

struct error interrupt_reason(void)
{
    struct error reason;
    error_set(&reason, "the run was interrupted by SIG%s", sigabbrev_np(caught));
    return reason;
}
