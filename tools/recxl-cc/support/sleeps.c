/* Every call that sleeps does so in model time, and so does the alarm. */
#include <poll.h>
#include <sys/file.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

#include "tools/recxl-cc/support/signals.h"

/* Nothing tells the model that a descriptor has become ready, so a thread looks this often. */
#define POLL_PS PS_PER_MS

LIBC(int, poll, (NOT_KEPT struct pollfd * fds, nfds_t count, int wait_ms));
LIBC(int, select,
     (int count, NOT_KEPT fd_set *read, NOT_KEPT fd_set *write, NOT_KEPT fd_set *except,
      NOT_KEPT struct timeval *span));
LIBC(int, flock, (int fd, int operation));

static uint64_t alarm_due_ps; /* or 0 */
static uint64_t alarm_period_ps;

OWN_FRAME uint64_t support_sleep(uint64_t span_ps, unsigned handled)
{
    pthread_testcancel();
    while (signals_handled == handled && (span_ps = recxl_sys_sleep(span_ps)) > 0) {
        pthread_testcancel();
    }
    return span_ps;
}

/* Returns 0 or EINTR. */
OWN_FRAME static int sleep_for(uint64_t span_ps, struct timespec *left)
{
    uint64_t left_ps = support_sleep(span_ps, signals_handled);
    if (left_ps > 0 && left != NULL) {
        *left = support_timespec(left_ps);
    }
    return left_ps > 0 ? EINTR : 0;
}

static int error_or_zero(int cause)
{
    return cause != 0 ? support_fail(cause) : 0;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
    if (clock < 0 || clock > CLOCK_TAI || clock == CLOCK_THREAD_CPUTIME_ID ||
        support_is_bad_time(time) || time->tv_sec < 0) {
        return EINVAL;
    }
    uint64_t start_ps = flags & TIMER_ABSTIME ? recxl_sys_now_ps() : 0;
    uint64_t end_ps = support_picoseconds(time);
    return sleep_for(end_ps > start_ps ? end_ps - start_ps : 0,
                     flags & TIMER_ABSTIME ? NULL : left);
}

int nanosleep(const struct timespec *span, struct timespec *left)
{
    return error_or_zero(clock_nanosleep(CLOCK_MONOTONIC, 0, span, left));
}

int usleep(useconds_t microseconds)
{
    recxl_sys_probe();
    return error_or_zero(sleep_for(microseconds * PS_PER_US, NULL));
}

unsigned sleep(unsigned seconds)
{
    recxl_sys_probe();
    uint64_t span_ps = support_picoseconds(&(struct timespec){seconds, 0});
    return (unsigned)(support_sleep(span_ps, signals_handled) / PS_PER_S);
}

int pause(void)
{
    return error_or_zero(sleep_for(UNTIL_INTERRUPTED, NULL));
}

/* Sleeps until `look` returns something other than 0. Without one it only sleeps. */
static int await_ready(int (*look)(void *), void *what, NOT_KEPT uint64_t *left_ps,
                       const sigset_t *mask)
{
    unsigned handled = signals_handled;
    uint64_t old_mask = mask != NULL ? signals_block_only(signal_bits(mask)) : 0;
    int ready;
    pthread_testcancel();
    while ((ready = look != NULL ? look(what) : 0) == 0 && signals_handled == handled &&
           *left_ps > 0) {
        uint64_t step_ps = look != NULL && *left_ps > POLL_PS ? POLL_PS : *left_ps;
        *left_ps -= step_ps - support_sleep(step_ps, handled);
    }
    bool is_interrupted = ready == 0 && signals_handled != handled;
    if (mask != NULL) {
        signals_block_only(old_mask);
    }
    return is_interrupted ? support_fail(EINTR) : ready;
}

int sigsuspend(const sigset_t *mask)
{
    return await_ready(NULL, NULL, &(uint64_t){UNTIL_INTERRUPTED}, mask);
}

struct polled {
    struct pollfd *fds;
    nfds_t count;
};

static int poll_once(void *what)
{
    return libc_poll(((struct polled *)what)->fds, ((struct polled *)what)->count, 0);
}

int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *span, const sigset_t *mask)
{
    if (support_is_bad_time(span)) {
        return support_fail(EINVAL);
    }
    return await_ready(count > 0 ? poll_once : NULL, &(struct polled){fds, count},
                       &(uint64_t){support_picoseconds(span)}, mask);
}

int poll(struct pollfd *fds, nfds_t count, int wait_ms)
{
    return await_ready(count > 0 ? poll_once : NULL, &(struct polled){fds, count},
                       &(uint64_t){wait_ms < 0 ? UNTIL_INTERRUPTED : wait_ms * PS_PER_MS}, NULL);
}

struct selected {
    int count;
    fd_set *sets[3];
    bool is_last;
};

/* The caller's sets are kept until there is an answer. */
static int select_once(void *what)
{
    const struct selected *selected = what;
    size_t bytes = (size_t)(selected->count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask);
    fd_set copies[3] = {0};
    for (int i = 0; i < 3; i++) {
        __builtin_memcpy(&copies[i], selected->sets[i], selected->sets[i] != NULL ? bytes : 0);
    }
    int ready =
        libc_select(selected->count, &copies[0], &copies[1], &copies[2], &(struct timeval){0});
    for (int i = 0; i < 3 && (ready > 0 || selected->is_last); i++) {
        __builtin_memcpy(selected->sets[i], &copies[i], selected->sets[i] != NULL ? bytes : 0);
    }
    return ready;
}

static int select_for(struct selected selected, NOT_KEPT uint64_t *left_ps, const sigset_t *mask)
{
    if (selected.count < 0 || selected.count > FD_SETSIZE) {
        return support_fail(EINVAL);
    }
    int ready = await_ready(selected.count > 0 ? select_once : NULL, &selected, left_ps, mask);
    selected.is_last = true;
    return ready == 0 && selected.count > 0 ? select_once(&selected) : ready;
}

int pselect(int count, fd_set *read, fd_set *write, fd_set *except, const struct timespec *span,
            const sigset_t *mask)
{
    return support_is_bad_time(span)
               ? support_fail(EINVAL)
               : select_for((struct selected){count, {read, write, except}, false},
                            &(uint64_t){support_picoseconds(span)}, mask);
}

static uint64_t picoseconds_of(struct timeval time)
{
    return support_picoseconds(&(struct timespec){time.tv_sec, time.tv_usec * 1000});
}

static struct timeval timeval_of(uint64_t time_ps)
{
    return (struct timeval){(time_t)(time_ps / PS_PER_S), (long)(time_ps % PS_PER_S / PS_PER_US)};
}

int select(int count, fd_set *read, fd_set *write, fd_set *except, struct timeval *span)
{
    if (span != NULL && (span->tv_sec < 0 || span->tv_usec < 0)) {
        return support_fail(EINVAL);
    }
    uint64_t left_ps = span != NULL ? picoseconds_of(*span) : UNTIL_INTERRUPTED;
    int ready = select_for((struct selected){count, {read, write, except}, false}, &left_ps, NULL);
    if (span != NULL) {
        *span = timeval_of(left_ps);
    }
    return ready;
}

/* To block in the kernel would stop every thread of cn0, and so the lock's holder too. */
int flock(int fd, int operation)
{
    int result;
    while ((result = libc_flock(fd, operation | LOCK_NB)) != 0 && errno == EWOULDBLOCK &&
           (operation & LOCK_NB) == 0) {
        support_sleep(POLL_PS, signals_handled);
    }
    return result;
}

void alarm_check(void)
{
    uint64_t due_ps = LOAD(alarm_due_ps);
    uint64_t now_ps = recxl_sys_now_ps();
    uint64_t period_ps = alarm_period_ps;
    uint64_t next_ps = period_ps == 0 ? 0 : now_ps + period_ps - (now_ps - due_ps) % period_ps;
    if (due_ps != 0 && due_ps <= now_ps &&
        __sync_bool_compare_and_swap(&alarm_due_ps, due_ps, next_ps)) {
        signals_send_to_process(SIGALRM, SI_KERNEL);
    }
    recxl_sys_set_alarm(LOAD(alarm_due_ps));
}

int getitimer(__itimer_which_t which, struct itimerval *timer)
{
    if (which != ITIMER_REAL) {
        recxl_sys_refuse("a timer of processor time");
    }
    uint64_t due_ps = LOAD(alarm_due_ps);
    uint64_t now_ps = recxl_sys_now_ps();
    uint64_t left_ps = due_ps > now_ps + PS_PER_US ? due_ps - now_ps : PS_PER_US;
    *timer = (struct itimerval){timeval_of(alarm_period_ps), timeval_of(due_ps != 0 ? left_ps : 0)};
    return 0;
}

/* Main keeps the time, since the program does not outlive main's CN. */
int setitimer(__itimer_which_t which, const struct itimerval *timer, struct itimerval *old)
{
    struct itimerval before;
    getitimer(which, &before);
    uint64_t span_ps = picoseconds_of(timer->it_value);
    alarm_period_ps = picoseconds_of(timer->it_interval);
    STORE(alarm_due_ps,
          span_ps == 0 || span_ps == UNTIL_INTERRUPTED ? 0 : recxl_sys_now_ps() + span_ps);
    recxl_sys_interrupt(support_main->handle);
    recxl_sys_take_interruption();
    if (old != NULL) {
        *old = before;
    }
    return 0;
}

unsigned alarm(unsigned seconds)
{
    struct itimerval timer = {.it_value.tv_sec = seconds};
    setitimer(ITIMER_REAL, &timer, &timer);
    struct timeval left = timer.it_value;
    return (unsigned)left.tv_sec + (left.tv_usec >= (left.tv_sec == 0 ? 1 : 500000));
}
