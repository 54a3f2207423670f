#include "libtransport/daemon_process.h"

#include <sched.h>
#include <signal.h>
#include <sys/utsname.h>
#include <unistd.h>

enum {
    SIGNAL_STATUS = 128 /* as in the shell */
};

static void end_by_signal(int number)
{
    _exit(SIGNAL_STATUS + number);
}

/* The kernel drops a signal for PID 1 unless it has a handler. */
void daemon_process_prepare(void)
{
    signal(SIGPIPE, SIG_IGN); /* the log may be a pipe whose reader goes away */
    if (getpid() == 1) {
        signal(SIGTERM, end_by_signal);
        signal(SIGINT, end_by_signal);
        signal(SIGHUP, end_by_signal);
    }
}

/* A policy that the user has chosen stays. */
void daemon_process_use_batch_scheduling(void)
{
    if (sched_getscheduler(0) == SCHED_OTHER) {
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    }
}

void daemon_process_die(void)
{
    raise(SIGKILL);
    _exit(SIGNAL_STATUS + SIGKILL);
}

struct host_name daemon_process_host(void)
{
    struct utsname system;
    return host_name_of(uname(&system) == 0 ? system.nodename : "");
}
