/* Every clock reads model time, from 0 at the start of the program. */
#include <sched.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#include "tools/recxl-cc/support/signals.h"

enum {
    TICKS_PER_S = 100,
    LAST_SECOND = 10000000, /* picoseconds still fit 64 bits */
    DATE_BYTES = 32,
};

static __thread struct tm broken_down;
static __thread char date[DATE_BYTES];

uint64_t support_picoseconds(NOT_KEPT const struct timespec *time)
{
    if (time == NULL || time->tv_sec > LAST_SECOND) {
        return UNTIL_INTERRUPTED;
    }
    return time->tv_sec < 0
               ? 0
               : (uint64_t)time->tv_sec * PS_PER_S + (uint64_t)time->tv_nsec * PS_PER_NS;
}

struct timespec support_timespec(uint64_t time_ps)
{
    return (struct timespec){(time_t)(time_ps / PS_PER_S), (long)(time_ps % PS_PER_S / PS_PER_NS)};
}

static void warn_of_processor_time(void)
{
    recxl_sys_warn("a clock of processor time reads the model time, as every other clock does");
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock > CLOCK_TAI) {
        return support_fail(EINVAL);
    }
    if (clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID) {
        warn_of_processor_time();
    }
    *time = support_timespec(recxl_sys_now_ps());
    return 0;
}

int pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
    (void)thread;
    *clock = CLOCK_THREAD_CPUTIME_ID;
    return 0;
}

int timespec_get(struct timespec *time, int base)
{
    clock_gettime(CLOCK_REALTIME, time);
    return base;
}

int gettimeofday(struct timeval *time, void *zone)
{
    uint64_t now_ps = recxl_sys_now_ps();
    *time = (struct timeval){(time_t)(now_ps / PS_PER_S), (long)(now_ps % PS_PER_S / PS_PER_US)};
    if (zone != NULL) {
        *(struct timezone *)zone = (struct timezone){0};
    }
    return 0;
}

time_t time(time_t *to)
{
    time_t seconds = (time_t)(recxl_sys_now_ps() / PS_PER_S);
    if (to != NULL) {
        *to = seconds;
    }
    return seconds;
}

clock_t clock(void)
{
    warn_of_processor_time();
    return (clock_t)(recxl_sys_now_ps() / PS_PER_US);
}

clock_t times(struct tms *to)
{
    clock_t ticks = (clock_t)(recxl_sys_now_ps() / (PS_PER_S / TICKS_PER_S));
    if (to != NULL) {
        warn_of_processor_time();
        *to = (struct tms){.tms_utime = ticks};
    }
    return ticks;
}

int getrusage(__rusage_who_t who, struct rusage *usage)
{
    (void)who;
    warn_of_processor_time();
    memset(usage, 0, sizeof *usage);
    return gettimeofday(&usage->ru_utime, NULL);
}

int sched_yield(void)
{
    recxl_sys_yield();
    return 0;
}

ALSO(sched_yield, pthread_yield);

/* The C library's own would return a buffer that only cn0 can read. */
struct tm *localtime(const time_t *time)
{
    return localtime_r(time, &broken_down);
}

struct tm *gmtime(const time_t *time)
{
    return gmtime_r(time, &broken_down);
}

char *asctime(const struct tm *time)
{
    return asctime_r(time, date); /* NOLINT(bugprone-unsafe-functions) */
}

char *ctime(const time_t *time)
{
    return ctime_r(time, date);
}
