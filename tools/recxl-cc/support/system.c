/* What a program asks of its operating system, where the answer is the cluster's. */
#include <locale.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "cn_daemon/guest/recxl.h"
#include "tools/recxl-cc/support/support.h"

enum {
    PROCESS_ID = 1000 /* the same in every run, like everything else that a program can see */
};

LIBC(long, sysconf, (int name));

int support_succeed(void);

int get_nprocs(void)
{
    return (int)recxl_sys_cores();
}

ALSO(get_nprocs, get_nprocs_conf);

long sysconf(int name)
{
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? get_nprocs()
                                                                        : libc_sysconf(name);
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *set)
{
    (void)process;
    memset(set, 0, size);
    for (unsigned core = 0; core < recxl_sys_cores(); core++) {
        CPU_SET_S(core, size, set);
    }
    return 0;
}

ALSO(sched_getaffinity, pthread_getaffinity_np);
ALSO(recxl_node_id, sched_getcpu);

pid_t getpid(void)
{
    return PROCESS_ID;
}

pid_t gettid(void)
{
    return PROCESS_ID - 1 + (pid_t)recxl_sys_self();
}

/* Other locales would be loaded on cn0 alone. */
char *setlocale(int category, const char *name)
{
    (void)category;
    bool is_plain =
        name == NULL || *name == '\0' || strcmp(name, "C") == 0 || strcmp(name, "POSIX") == 0;
    return is_plain ? "C" : NULL;
}

/* A handler can be set, but no signal is ever delivered to it. */
int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    (void)number, (void)action;
    if (old != NULL) {
        memset(old, 0, sizeof *old);
    }
    return 0;
}

int raise(int number)
{
    if (number == SIGABRT) {
        abort();
    }
    recxl_sys_refuse("raise()");
}

/* For calls that have nothing to do here: placement is fixed, and so is memory. */
int support_succeed(void)
{
    return 0;
}

void *support_nothing(void);
void *support_nothing(void)
{
    return NULL;
}

ALSO(support_nothing, signal);
ALSO(support_nothing, __sysv_signal);
ALSO(support_succeed, sigprocmask);
ALSO(support_succeed, sigaltstack);
ALSO(support_succeed, pthread_sigmask);
ALSO(support_succeed, pthread_atfork);
ALSO(support_succeed, pthread_setaffinity_np);
ALSO(support_succeed, pthread_attr_setaffinity_np);
ALSO(support_succeed, sched_setaffinity);
ALSO(support_succeed, pthread_setname_np);
ALSO(support_succeed, pthread_setconcurrency);
ALSO(support_succeed, pthread_setschedparam);
ALSO(support_succeed, pthread_setcancelstate);
ALSO(support_succeed, pthread_setcanceltype);
ALSO(support_succeed, pthread_testcancel);
ALSO(support_succeed, pthread_spin_destroy);
ALSO(support_succeed, pthread_rwlock_destroy);
ALSO(support_succeed, sem_destroy);
ALSO(support_succeed, munmap);
ALSO(support_succeed, mprotect);
ALSO(support_succeed, msync);
ALSO(support_succeed, mlock);
ALSO(support_succeed, mlockall);
ALSO(support_succeed, munlock);
ALSO(support_succeed, posix_madvise);
ALSO(support_succeed, mallopt);
ALSO(support_succeed, malloc_trim);

int madvise(void *address, size_t size, int advice)
{
    if (advice == MADV_DONTNEED) {
        recxl_sys_refuse("madvise(MADV_DONTNEED)");
    }
    (void)address, (void)size;
    return 0;
}
