/* Every clock reads model time, from 0 at the start of the program. */
#include <sched.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#include "tools/recxl-cc/support/support.h"

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US UINT64_C(1000000)
#define PS_PER_S UINT64_C(1000000000000)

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
        return NO_DEADLINE;
    }
    return time->tv_sec < 0
               ? 0
               : (uint64_t)time->tv_sec * PS_PER_S + (uint64_t)time->tv_nsec * PS_PER_NS;
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    (void)clock;
    uint64_t now_ps = recxl_sys_now_ps();
    *time = (struct timespec){(time_t)(now_ps / PS_PER_S), (long)(now_ps % PS_PER_S / PS_PER_NS)};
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
    return (clock_t)(recxl_sys_now_ps() / PS_PER_US);
}

clock_t times(struct tms *to)
{
    clock_t ticks = (clock_t)(recxl_sys_now_ps() / (PS_PER_S / TICKS_PER_S));
    if (to != NULL) {
        *to = (struct tms){.tms_utime = ticks};
    }
    return ticks;
}

int getrusage(__rusage_who_t who, struct rusage *usage)
{
    (void)who;
    memset(usage, 0, sizeof *usage);
    return gettimeofday(&usage->ru_utime, NULL);
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
    (void)clock, (void)left;
    if (support_is_bad_time(time) || time->tv_sec < 0) {
        return EINVAL;
    }
    uint64_t start_ps = flags & TIMER_ABSTIME ? recxl_sys_now_ps() : 0;
    uint64_t end_ps = support_picoseconds(time);
    recxl_sys_sleep(end_ps > start_ps ? end_ps - start_ps : 0);
    return 0;
}

int nanosleep(const struct timespec *span, struct timespec *left)
{
    int cause = clock_nanosleep(CLOCK_MONOTONIC, 0, span, left);
    return cause != 0 ? support_fail(cause) : 0;
}

int usleep(useconds_t microseconds)
{
    recxl_sys_sleep(microseconds * PS_PER_US);
    return 0;
}

unsigned sleep(unsigned seconds)
{
    recxl_sys_sleep(seconds > LAST_SECOND ? NO_DEADLINE : seconds * PS_PER_S);
    return 0;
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
