/*
 * The signals that a program sends to itself. A sender sets a bit in shared memory and interrupts
 * the thread, which runs the handler on its own stack.
 */
#include "tools/recxl-cc/support/signals.h"

#include <unistd.h>

#define BIT_OF(number) (UINT64_C(1) << ((number) - 1))
#define UNBLOCKABLE (BIT_OF(SIGKILL) | BIT_OF(SIGSTOP))
#define IGNORED (BIT_OF(SIGCHLD) | BIT_OF(SIGCONT) | BIT_OF(SIGURG) | BIT_OF(SIGWINCH))
#define STOPPING (BIT_OF(SIGSTOP) | BIT_OF(SIGTSTP) | BIT_OF(SIGTTIN) | BIT_OF(SIGTTOU))
#define FAULTS                                                                              \
    (BIT_OF(SIGSEGV) | BIT_OF(SIGBUS) | BIT_OF(SIGFPE) | BIT_OF(SIGILL) | BIT_OF(SIGTRAP) | \
     BIT_OF(SIGABRT))

__thread unsigned signals_handled;
__thread unsigned signals_not_restarted;

static struct sigaction actions[NSIG];
static int codes[NSIG]; /* of those that are pending for the process */
static uint64_t process_pending;

/* In sigwait the thread unblocks these, so that they are sent to it, and takes the first. */
static __thread uint64_t awaited;
static __thread siginfo_t arrival;

static bool is_bad_number(int number)
{
    return number < 0 || number >= NSIG;
}

static int take_lowest(uint64_t *pending, uint64_t allowed)
{
    for (uint64_t seen; (seen = LOAD(*pending) & allowed) != 0;) {
        if (__sync_fetch_and_and(pending, ~(seen & -seen)) & seen & -seen) {
            return __builtin_ctzl(seen) + 1;
        }
    }
    return 0;
}

static void run_handler(const struct sigaction *action, siginfo_t *about)
{
    int number = about->si_signo;
    uint64_t before = support_self->blocked;
    uint64_t own = action->sa_flags & SA_NODEFER ? 0 : BIT_OF(number);
    ucontext_t context = {0};
    STORE(support_self->blocked, (before | own | signal_bits(&action->sa_mask)) & ~UNBLOCKABLE);
    if (action->sa_flags & SA_RESETHAND) {
        actions[number].sa_handler = SIG_DFL;
    }
    signals_handled++;
    signals_not_restarted += (action->sa_flags & SA_RESTART) == 0;
    action->sa_sigaction(number, about, &context); /* a plain handler ignores the last two */
    STORE(support_self->blocked, before);
}

static void act_on(int number, int code)
{
    struct sigaction action = actions[number];
    siginfo_t about = {.si_signo = number, .si_code = code};
    about.si_pid = code == SI_KERNEL ? 0 : getpid();
    if (awaited & BIT_OF(number)) {
        STORE(support_self->blocked, support_self->blocked | awaited);
        awaited = 0;
        arrival = about;
        signals_handled++;
    } else if (action.sa_handler == SIG_DFL && (BIT_OF(number) & STOPPING)) {
        recxl_sys_refuse("a signal that stops the process");
    } else if (action.sa_handler == SIG_DFL && (BIT_OF(number) & IGNORED) == 0) {
        recxl_sys_die_of(number);
    } else if (action.sa_handler != SIG_DFL &&
               action.sa_handler != SIG_IGN) { /* NOLINT(*int-to-ptr) */
        run_handler(&action, &about);
    }
}

static bool wants(const struct thread_record *thread, uint64_t signals)
{
    return (signals & ~LOAD(thread->blocked)) != 0 && LOAD(thread->has_ended) == 0 &&
           !recxl_sys_died(thread->handle);
}

/* As in Linux, main comes first. If every thread blocks them, they wait for one that unblocks. */
static void offer(uint64_t signals)
{
    for (; signals != 0; signals &= signals - 1) {
        struct thread_record *thread = support_main;
        if (!wants(thread, signals & -signals)) {
            for (thread = LOAD(support_newest);
                 thread != NULL && !wants(thread, signals & -signals);) {
                thread = thread->older;
            }
        }
        if (thread != NULL) {
            recxl_sys_interrupt(thread->handle);
        }
    }
}

void signals_take(void)
{
    struct thread_record *self = support_self;
    for (int number = 1; number != 0;) {
        int own = take_lowest(&self->pending, ~self->blocked);
        number = own != 0 ? own : take_lowest(&process_pending, ~self->blocked);
        if (number != 0) {
            act_on(number, own != 0 ? SI_TKILL : codes[number]);
        }
    }
    offer(LOAD(process_pending) & self->blocked);
}

/* The exchange is a fence: either a sender sees the new mask, or this thread sees its signal. */
uint64_t signals_block_only(uint64_t mask)
{
    uint64_t old =
        __atomic_exchange_n(&support_self->blocked, mask & ~UNBLOCKABLE, __ATOMIC_SEQ_CST);
    if (old & ~mask) {
        signals_take();
    }
    return old;
}

static void make_pending(uint64_t *pending, int number)
{
    if ((__sync_fetch_and_or(pending, BIT_OF(number)) & BIT_OF(number)) && number >= __SIGRTMIN) {
        recxl_sys_warn("real-time signals do not queue, so one that was pending already is lost");
    }
}

void signals_send_to_process(int number, int code)
{
    codes[number] = code;
    make_pending(&process_pending, number);
    offer(BIT_OF(number));
}

int pthread_kill(pthread_t thread, int number)
{
    struct thread_record *record = support_record_of(thread);
    if (is_bad_number(number)) {
        return EINVAL;
    }
    if (number != 0) {
        make_pending(&record->pending, number);
        recxl_sys_interrupt(record->handle);
        recxl_sys_take_interruption();
    }
    return 0;
}

int raise(int number)
{
    return pthread_kill(pthread_self(), number) == 0 ? 0 : support_fail(EINVAL);
}

int kill(pid_t process, int number)
{
    if (process != getpid() && process != 0) {
        recxl_sys_refuse("kill() on another process");
    }
    if (is_bad_number(number)) {
        return support_fail(EINVAL);
    }
    if (number != 0) {
        signals_send_to_process(number, SI_USER);
        recxl_sys_take_interruption();
    }
    return 0;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (number == 0 || is_bad_number(number) ||
        (action != NULL && (BIT_OF(number) & UNBLOCKABLE))) {
        return support_fail(EINVAL);
    }
    struct sigaction before = actions[number];
    if (action != NULL) {
        actions[number] = *action;
        if (action->sa_handler == SIG_IGN) { /* NOLINT(performance-no-int-to-ptr) */
            take_lowest(&process_pending, BIT_OF(number));
            take_lowest(&support_self->pending, BIT_OF(number));
        } else if (action->sa_handler != SIG_DFL && (BIT_OF(number) & FAULTS)) {
            recxl_sys_warn(
                "a fault or abort() will end the run without calling its signal's handler");
        }
    }
    if (old != NULL) {
        *old = before;
    }
    return 0;
}

static sighandler_t set_handler(int number, sighandler_t handler, unsigned flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)flags};
    return sigaction(number, &action, &action) == 0 ? action.sa_handler
                                                    : SIG_ERR; /* NOLINT(*int-to-ptr) */
}

sighandler_t signal(int number, sighandler_t handler)
{
    return set_handler(number, handler, SA_RESTART);
}

sighandler_t __sysv_signal(int number, sighandler_t handler)
{
    return set_handler(number, handler, SA_RESETHAND | SA_NODEFER);
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *old)
{
    uint64_t before = support_self->blocked;
    uint64_t bits = set != NULL ? signal_bits(set) : 0;
    if (set != NULL && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) {
        return EINVAL;
    }
    if (old != NULL) {
        old->__val[0] = before;
    }
    if (set != NULL) {
        signals_block_only(how == SIG_BLOCK     ? before | bits
                           : how == SIG_UNBLOCK ? before & ~bits
                                                : bits);
    }
    return 0;
}

int recxl_program_mask(int how, const void *set, void *old)
{
    return pthread_sigmask(how, set, old) == 0 ? 0 : support_fail(EINVAL);
}

ALSO(recxl_program_mask, sigprocmask);

int sigpending(sigset_t *set)
{
    set->__val[0] = (LOAD(support_self->pending) | LOAD(process_pending)) & support_self->blocked;
    return 0;
}

int sigtimedwait(const sigset_t *set, siginfo_t *about, const struct timespec *span)
{
    if (support_is_bad_time(span)) {
        return support_fail(EINVAL);
    }
    unsigned handled = signals_handled;
    arrival.si_signo = 0;
    awaited = signal_bits(set) & ~UNBLOCKABLE;
    uint64_t before = signals_block_only(support_self->blocked & ~awaited);
    support_sleep(support_picoseconds(span), handled);
    STORE(support_self->blocked, before);
    awaited = 0;
    if (arrival.si_signo == 0) {
        return support_fail(signals_handled != handled ? EINTR : EAGAIN);
    }
    if (about != NULL) {
        *about = arrival;
    }
    return arrival.si_signo;
}

int sigwaitinfo(const sigset_t *set, siginfo_t *about)
{
    return sigtimedwait(set, about, NULL);
}

int sigwait(const sigset_t *set, int *number)
{
    while ((*number = sigtimedwait(set, NULL, NULL)) < 0) {
    }
    return 0;
}
