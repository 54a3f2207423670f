#include "cn_daemon/guest/faults.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>
#include <unistd.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/pages.h"
#include "cn_daemon/guest/publish.h"
#include "libtransport/folder.h"

enum {
    SIGNAL_STACK_BYTES = 256 << 10,
    RED_ZONE_BYTES = 128,
    SIGNALLED = 128, /* a shell adds it to the signal's number */
};

static _Alignas(LINE_BYTES) uint8_t signal_stack[SIGNAL_STACK_BYTES];

/* Fills in a struct error from the arguments of the function that it stands in. */
#define FORMAT_TEXT(error, format)                                 \
    do {                                                           \
        va_list args;                                              \
        va_start(args, format);                                    \
        vsnprintf((error).text, sizeof(error).text, format, args); \
        va_end(args);                                              \
    } while (0)

void fault_note(struct host *host, enum note_kind kind, const char *format, ...)
{
    struct error text;
    FORMAT_TEXT(text, format);
    host_note(host->cn,
              (struct note){kind, .size = strlen(text.text), .bytes = (uint8_t *)text.text});
}

/* Neither timers nor news wake a task whose `waits_for` is NULL. */
static _Noreturn void sleep_for_ever(void)
{
    now.thread->in_libc_call = false;
    now.cpu->task->waits_for = NULL;
    for (;;) {
        context_switch_out(TASK_ASLEEP);
    }
}

void fault_stop(const char *format, ...)
{
    struct error text;
    FORMAT_TEXT(text, format);
    struct host *host = now.cpu->host;
    uint32_t handle = now.thread->handle;
    fault_note(host, NOTE_FAULT, "thread %" PRIu32 " on cn%u %s", handle_id(handle),
               handle_cn(host, handle), text.text);
    sleep_for_ever();
}

void fault_abandon(const char *format, ...)
{
    struct error text;
    FORMAT_TEXT(text, format);
    fault_note(now.cpu->host, NOTE_GAVE_UP, "%s", text.text);
    sleep_for_ever();
}

void fault_end_process(const char *format, ...)
{
    struct error text;
    FORMAT_TEXT(text, format);
    if (now.thread != NULL) {
        fault_stop("%s", text.text);
    }
    error_prefix(&text, "recxl: ");
    write_fully(STDERR_FILENO, (const uint8_t *)text.text, strlen(text.text));
    write_fully(STDERR_FILENO, (const uint8_t *)"\n", 1);
    _exit(EXIT_CLUSTER_FAILED);
}

void recxl_sys_refuse(const char *what)
{
    fault_stop("uses %s, which is not supported", what);
}

void recxl_sys_refuse_process(const char *what)
{
    fault_stop("uses %s, which is not supported: a program is one process, so start threads with "
               "pthread_create instead, and run other programs before or after it",
               what);
}

/* The switch drops a warning that it has had before. This only saves it the traffic. */
void recxl_sys_warn(const char *what)
{
    static __thread const char *last;
    if (what != last) {
        fault_note(now.cpu->host, NOTE_WARNING, "%s", what);
    }
    last = what;
}

void recxl_sys_give_up(const char *what, const void *address, uint32_t handle)
{
    fault_abandon("thread %" PRIu32 " would wait for ever for %s at %p: thread %" PRIu32
                  " died with cn%u while it held that",
                  handle_id(now.thread->handle), what, address, handle_id(handle),
                  handle_cn(now.cpu->host, handle));
}

void fault_check_slot(uintptr_t address)
{
    const struct host *host = now.cpu->host;
    uint32_t id = (uint32_t)((address - SLOTS) / SLOT_BYTES);
    if (id % host->cns != host->id && id != handle_id(now.thread->handle)) {
        uint32_t ignored;
        fault_stop("uses 0x%" PRIxPTR ", a pointer into the private %s of thread %" PRIu32
                   " on cn%u; %s",
                   address, is_in_second_stack(address, &ignored) ? "stack" : "thread-local data",
                   id, id % host->cns,
                   is_in_second_stack(address, &ignored)
                       ? "locals become shared only if a plain pointer to one is stored in shared "
                         "memory, and the heap has 26 MiB of room for them"
                       : "that cannot be shared, so put the object in a local or on the heap");
    }
}

static void note_signal(int signal)
{
    host_note(now.cpu->host->cn,
              (struct note){.kind = NOTE_EXIT, .value = SIGNALLED + (unsigned)signal});
}

void recxl_sys_die_of(int signal)
{
    const char *name = sigabbrev_np(signal);
    note_signal(signal);
    fault_stop("was ended by signal %d (SIG%s)", signal, name != NULL ? name : "RT");
}

static bool is_below_a_stack(uintptr_t address)
{
    uintptr_t offset = address - slot_of(handle_id(now.thread->handle));
    return offset < SLOT_STACK_BOTTOM ||
           (thread_is_main(now.thread) && SHARED_HEAP - address <= STACK_BYTES);
}

void fault_segmentation(uintptr_t address)
{
    if (address - SLOTS < MAX_THREADS * SLOT_BYTES) {
        fault_check_slot(address);
    }
    if (is_in_libc_heap(address) && now.cpu->host->id != LIBC_CN) {
        recxl_sys_refuse("memory that the C library allocated, in a library call away from cn0");
    }
    note_signal(SIGSEGV);
    fault_stop("had a segmentation fault (SIGSEGV) at address 0x%" PRIxPTR "%s", address,
               is_below_a_stack(address) ? ": it has overflowed its 24 MiB stack" : "");
}

/*
 * Filling a page can take many windows, in which other threads take signals too. So the kernel's
 * frame moves from the signal stack to the thread's own, and the handler returns from there.
 */
static _Noreturn void open_page_and_return(ucontext_t *context, uintptr_t address)
{
    uintptr_t frame = (uintptr_t)context - sizeof(uintptr_t);
    size_t bytes = (uintptr_t)signal_stack + sizeof signal_stack - frame;
    uintptr_t free_top = (uintptr_t)context->uc_mcontext.gregs[REG_RSP] - RED_ZONE_BYTES;
    uintptr_t shift = ((free_top - bytes - frame) & -(uintptr_t)LINE_BYTES);
    context->uc_mcontext.fpregs = pointer_to((uintptr_t)context->uc_mcontext.fpregs + shift);
    memcpy(pointer_to(frame + shift), pointer_to(frame), bytes);
    __asm__ volatile("mov %0, %%rsp\n"
                     "and $-16, %%rsp\n"
                     "call pages_open\n"
                     "lea 8(%0), %%rsp\n"
                     "mov $15, %%eax\n" /* rt_sigreturn */
                     "syscall\n"
                     :
                     : "b"(frame + shift), "D"(address)
                     : "memory");
    __builtin_unreachable();
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    uintptr_t address = (uintptr_t)info->si_addr;
    bool is_from_outside = info->si_code <= 0 && info->si_pid != getpid();
    if (now.thread == NULL || is_from_outside) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    if (recxl_running_ahead) {
        recxl_ahead_stop(); /* the handler blocks no signal, so it need not return */
    }
    if (number == SIGSEGV && pages_can_open(address)) {
        open_page_and_return(context, address);
    }
    if (number == SIGSEGV) {
        fault_segmentation(address);
    }
    note_signal(number);
    fault_stop("%s (SIG%s)", number == SIGABRT ? "aborted" : "crashed", sigabbrev_np(number));
}

void faults_catch(void)
{
    static const int SIGNALS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT};
    struct sigaction action = {.sa_sigaction = on_signal,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &action, NULL);
    }
}
