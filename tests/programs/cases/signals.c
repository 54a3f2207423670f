/* Signals, cancellation and sleeps. Each case holds natively too. */
#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <poll.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

#include "case.h"

enum place {
    IN_SLEEP,
    IN_SEMAPHORE,
    IN_CONDITION,
    IN_JOIN,
    IN_SELECT,
    IN_SPIN, /* from here on, they are no cancellation points */
    IN_WORK,
    IN_MUTEX,
    IN_READ_LOCK,
    IN_BARRIER,
    PLACES
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t written = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static sem_t semaphore;
static _Atomic int arrived, handled, cleaned, is_released;
static volatile sig_atomic_t was_handled[PLACES + 1];
static __thread int own_place = PLACES;

static void count(int number)
{
    (void)number;
    was_handled[own_place] = 1;
    handled++;
}

static void catch_with(int number, void (*handler)(int))
{
    CHECK(sigaction(number, &(struct sigaction){.sa_handler = handler}, NULL) == 0);
}

/* The pause lets a native thread get to where it blocks. */
static void await(const _Atomic int *counter, int value)
{
    while (*counter < value) {
        usleep(100);
    }
    usleep(50000);
}

static void unlock(void *locked)
{
    CHECK(pthread_mutex_trylock(locked) == EBUSY && pthread_mutex_unlock(locked) == 0);
}

static void *pass_held(void *unused)
{
    CHECK(pthread_mutex_lock(&held) == 0 && pthread_mutex_unlock(&held) == 0);
    return unused;
}

static void wait_for_release(void)
{
    pthread_mutex_lock(&mutex);
    pthread_cleanup_push(unlock, &mutex);
    CHECK(pthread_cond_wait(&condition, &mutex) == 0 && is_released);
    pthread_cleanup_pop(1);
}

static void block_in(enum place place)
{
    if (place == IN_SLEEP) {
        CHECK(sleep(1000) > 900);
    } else if (place == IN_SEMAPHORE) {
        CHECK(sem_wait(&semaphore) == -1 && errno == EINTR);
    } else if (place == IN_CONDITION) {
        wait_for_release();
    } else if (place == IN_JOIN) {
        join(spawn(pass_held, NULL));
    } else if (place == IN_SELECT) {
        CHECK(select(0, NULL, NULL, NULL, NULL) == -1 && errno == EINTR);
    } else if (place == IN_SPIN) {
        while (!was_handled[IN_SPIN]) {
        }
    } else if (place == IN_WORK) {
        for (volatile long rounds = 0; !was_handled[IN_WORK]; rounds++) {
        }
    } else if (place == IN_MUTEX) {
        pass_held(NULL);
    } else if (place == IN_READ_LOCK) {
        CHECK(pthread_rwlock_rdlock(&written) == 0 && pthread_rwlock_unlock(&written) == 0);
    } else {
        pthread_barrier_wait(&barrier);
        CHECK(is_released);
    }
}

static void note_cleanup(void *unused)
{
    (void)unused;
    cleaned++;
}

static void *block(void *place)
{
    own_place = *(int *)place;
    if (own_place >= IN_SPIN) {
        pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL); /* NOLINT(*async*, cert-*) */
    }
    pthread_cleanup_push(note_cleanup, NULL);
    arrived++;
    block_in(own_place);
    pthread_cleanup_pop(0);
    return NULL;
}

/* The one that works is started last and not waited for, since its time is the host's too. */
static void start_blocked(pthread_t *threads, int end)
{
    static int places[PLACES];
    sem_init(&semaphore, 0, 0);
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_mutex_lock(&held);
    pthread_rwlock_wrlock(&written);
    for (int i = 0; i < end; i++) {
        places[i] = i;
        threads[i] = i != IN_WORK ? spawn(block, &places[i]) : 0;
    }
    await(&arrived, end - 1);
    threads[IN_WORK] = spawn(block, &places[IN_WORK]);
    while (arrived < end) {
    }
}

static void handlers(void)
{
    pthread_t threads[PLACES];
    catch_with(SIGUSR1, count);
    start_blocked(threads, PLACES);
    for (int i = 0; i < PLACES; i++) {
        CHECK(pthread_kill(threads[i], SIGUSR1) == 0);
    }
    await(&handled, PLACES);
    is_released = true;
    pthread_mutex_unlock(&held);
    pthread_rwlock_unlock(&written);
    pthread_cond_signal(&condition);
    pthread_barrier_wait(&barrier);
    for (int i = 0; i < PLACES; i++) {
        CHECK(join(threads[i]) == NULL);
    }
    CHECK(handled == PLACES && cleaned == 0 && !was_handled[PLACES]);
}

static bool was_cancelled(pthread_t thread)
{
    return join(thread) == PTHREAD_CANCELED; /* NOLINT(performance-no-int-to-ptr) */
}

static void *put_off(void *unused)
{
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    CHECK(pthread_cancel(pthread_self()) == 0 && usleep(10) == 0);
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    cleaned++;
    CHECK(write(STDOUT_FILENO, "", 0) == 1);
    return unused;
}

static void cancellation(void)
{
    pthread_t threads[IN_READ_LOCK];
    start_blocked(threads, IN_READ_LOCK);
    for (int i = 0; i < IN_READ_LOCK; i++) {
        CHECK(pthread_cancel(threads[i]) == 0 && was_cancelled(threads[i]) && cleaned == i + 1);
    }
    CHECK(pthread_mutex_trylock(&mutex) == 0);
    CHECK(sem_post(&semaphore) == 0 && sem_trywait(&semaphore) == 0);
    CHECK(was_cancelled(spawn(put_off, NULL)) && cleaned == IN_READ_LOCK + 1);
}

static void *take_signal(void *set)
{
    sigset_t mask;
    char name[16];
    int number = 0;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, SIGUSR2));
    CHECK(fegetround() == FE_UPWARD);
    CHECK(pthread_getname_np(pthread_self(), name, sizeof name) == 0 && strcmp(name, "elder") == 0);
    CHECK(sigwait(set, &number) == 0 && number == SIGUSR2);
    return NULL;
}

static void inheritance(void)
{
    sigset_t set;
    sigset_t pending;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR2);
    catch_with(SIGUSR2, count);
    sigprocmask(SIG_BLOCK, &set, NULL);
    fesetround(FE_UPWARD);
    pthread_setname_np(pthread_self(), "elder");
    pthread_t thread = spawn(take_signal, &set);
    usleep(1000);
    CHECK(kill(getpid(), SIGUSR2) == 0 && join(thread) == NULL);
    CHECK(raise(SIGUSR2) == 0 && sigpending(&pending) == 0 && sigismember(&pending, SIGUSR2));
    CHECK(handled == 0 && sigprocmask(SIG_UNBLOCK, &set, NULL) == 0 && handled == 1);
}

static sigjmp_buf back;

static void jump(int number)
{
    siglongjmp(back, number);
}

static double seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void time_once(void)
{
    double start = seconds();
    CHECK(poll(NULL, 0, 2) == 0 && select(0, NULL, NULL, NULL, &(struct timeval){0, 2000}) == 0);
    CHECK(seconds() - start >= 0.004 && alarm(600) == 0 && alarm(0) == 600);
    catch_with(SIGALRM, jump);
    for (volatile int jumps = 0; jumps < 2; jumps++) {
        if (sigsetjmp(back, 1) == 0) {
            setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 3000}, NULL);
            sleep(10);
            CHECK(false);
        }
    }
    handled = 0;
    catch_with(SIGALRM, count);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
    while (handled < 2) {
        pause();
    }
    while (handled < 3) {
    }
    alarm(0);
    CHECK(seconds() - start >= 0.013);
}

/* In the set-up, and after it. */
static void timers(void)
{
    time_once();
    join(spawn(pass_held, NULL));
    time_once();
}

static void *post_by_name(void *name)
{
    sem_t *named = sem_open(name, 0);
    CHECK(named != SEM_FAILED && sem_post(named) == 0 && sem_close(named) == 0);
    return NULL;
}

static void names(void)
{
    char name[32];
    snprintf(name, sizeof name, "/recxl-test-%d", getpid());
    sem_t *named = sem_open(name, O_CREAT | O_EXCL, 0600, 1);
    CHECK(sem_open(name, O_CREAT | O_EXCL, 0600, 1) == SEM_FAILED && errno == EEXIST);
    join(spawn(post_by_name, name));
    CHECK(sem_unlink(name) == 0 && sem_open(name, 0) == SEM_FAILED && errno == ENOENT);
    CHECK(sem_wait(named) == 0 && sem_wait(named) == 0 && sem_trywait(named) == -1);
}

static void ceilings(void)
{
    pthread_mutexattr_t attributes;
    pthread_mutex_t own;
    int ceiling = 0;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_PROTECT);
    pthread_mutexattr_setprioceiling(&attributes, 5);
    pthread_mutex_init(&own, &attributes);
    CHECK(pthread_mutex_setprioceiling(&own, 7, &ceiling) == 0 && ceiling == 5);
    CHECK(pthread_mutex_getprioceiling(&own, &ceiling) == 0 && ceiling == 7);
    CHECK(pthread_mutex_getprioceiling(&held, &ceiling) == EINVAL);
}

static void watchdog(void)
{
    alarm(1);
    pthread_mutex_lock(&held);
    join(spawn(pass_held, NULL));
}

int main(int argc, char **argv)
{
    CASE(handlers)
    CASE(cancellation)
    CASE(inheritance)
    CASE(timers)
    CASE(names)
    CASE(ceilings)
    CASE(watchdog)
    return EXIT_FAILURE;
}
