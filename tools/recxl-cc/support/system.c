/* What a program asks of its operating system, where the answer is the cluster's. */
#include <locale.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "cn_daemon/guest/recxl.h"
#include "tools/recxl-cc/support/support.h"

enum {
    PROCESS_ID = 1000 /* the same in every run, like everything else that a program can see */
};

LIBC(long, sysconf, (int name));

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

static bool is_plain(const char *locale)
{
    return locale == NULL || strcmp(locale, "C") == 0 || strcmp(locale, "POSIX") == 0;
}

/* Other locales would be loaded on cn0 alone. An empty name asks for the environment's. */
char *setlocale(int category, const char *name)
{
    (void)category;
    bool is_own = name != NULL && *name == '\0';
    if (is_own ? !is_plain(getenv("LC_ALL")) || !is_plain(getenv("LANG")) : !is_plain(name)) {
        recxl_sys_warn("setlocale() keeps the locale C, which is the only one");
    }
    return is_own || is_plain(name) ? "C" : NULL;
}

int support_ignore_priority(void)
{
    recxl_sys_warn("priorities and scheduling policies have no effect");
    return 0;
}

int support_ignore_affinity(void);
int support_ignore_affinity(void)
{
    recxl_sys_warn("affinity has no effect: thread i always runs on CN i mod the number of CNs");
    return 0;
}

/* For calls that have nothing to do here. */
int support_succeed(void)
{
    return 0;
}

ALSO(support_ignore_affinity, pthread_setaffinity_np);
ALSO(support_ignore_affinity, pthread_attr_setaffinity_np);
ALSO(support_ignore_affinity, sched_setaffinity);
ALSO(support_ignore_priority, sched_setscheduler);
ALSO(support_ignore_priority, sched_setparam);
ALSO(support_ignore_priority, setpriority);
ALSO(support_ignore_priority, nice);
ALSO(support_succeed, sigaltstack);
ALSO(support_succeed, pthread_atfork);
ALSO(support_succeed, pthread_setconcurrency);
ALSO(support_succeed, pthread_spin_destroy);
ALSO(support_succeed, pthread_rwlock_destroy);
ALSO(support_succeed, sem_destroy);
ALSO(support_succeed, mallopt);
ALSO(support_succeed, malloc_trim);
