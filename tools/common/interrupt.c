#include "tools/common/interrupt.h"

#include <signal.h>
#include <string.h>

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGCHLD};

static struct sigaction earlier[COUNT_OF(SIGNALS)];
static unsigned depth;
static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    if (number != SIGCHLD) {
        caught = number;
    }
}

/* With SA_RESTART, reads and writes go on, and poll and nanosleep still return. */
static void catch_signals(bool even_if_ignored)
{
    if (depth++ > 0) {
        return;
    }
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    caught = 0;
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], NULL, &earlier[i]);
        /* nohup is always obeyed. With SIGCHLD ignored, no child's exit status could be had. */
        bool overrides = SIGNALS[i] == SIGCHLD || (even_if_ignored && SIGNALS[i] != SIGHUP);
        if (overrides || earlier[i].sa_handler != SIG_IGN) {
            sigaction(SIGNALS[i], &action, NULL);
        }
    }
}

void interrupt_catch(void)
{
    catch_signals(true);
}

void interrupt_catch_unless_ignored(void)
{
    catch_signals(false);
}

void interrupt_forget(void)
{
    for (size_t i = 0; depth > 0 && i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &earlier[i], NULL);
    }
    depth = 0;
}

void interrupt_release(void)
{
    if (depth > 1) {
        depth--;
    } else {
        interrupt_forget();
    }
}

void interrupt_release_and_raise(void)
{
    interrupt_release();
    if (caught != 0) {
        raise(caught);
    }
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
