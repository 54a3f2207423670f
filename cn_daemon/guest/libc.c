#include "cn_daemon/guest/libc.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/interrupts.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    INTEGER_ARGUMENTS = 6,
    VECTOR_ARGUMENTS = 8,
};

/* A call to any function, as the x86-64 ABI has it. The assembly below knows the offsets. */
struct call {
    uint64_t integers[INTEGER_ARGUMENTS];
    uint64_t vector_count;
    uintptr_t function;
    uint64_t vectors[VECTOR_ARGUMENTS][2];
    const uint64_t *stack;
    uint64_t unused;
    uint64_t integer_results[2];
    uint64_t vector_results[2][2];
};

_Static_assert(offsetof(struct call, stack) == 192 && sizeof(struct call) == 256 &&
                   MAX_STACK_WORDS == 128,
               "the assembly has these numbers");

_Noreturn void __real_exit(int status);
_Noreturn void __wrap_exit(int status);
int __real___sigprocmask(int how, const sigset_t *set, sigset_t *old);
int __wrap___sigprocmask(int how, const sigset_t *set, sigset_t *old);
void libc_invoke(struct call *call);
void libc_call(struct call *call);

/* recxl-cc links each such function of the program to a stub: its address to r11, then here. */
__asm__(".pushsection .text\n"
        ".globl recxl_call_libc\n"
        "recxl_call_libc:\n"
        "    .cfi_startproc\n"
        "    sub $264, %rsp\n"
        "    .cfi_def_cfa_offset 272\n"
        "    mov %rdi, 0(%rsp); mov %rsi, 8(%rsp); mov %rdx, 16(%rsp); mov %rcx, 24(%rsp)\n"
        "    mov %r8, 32(%rsp); mov %r9, 40(%rsp); mov %rax, 48(%rsp); mov %r11, 56(%rsp)\n"
        "    .irp n, 0, 1, 2, 3, 4, 5, 6, 7\n"
        "    movups %xmm\\n, 64 + 16 * \\n(%rsp)\n"
        "    .endr\n"
        "    lea 272(%rsp), %rax; mov %rax, 192(%rsp)\n"
        "    mov %rsp, %rdi\n"
        "    call libc_call\n"
        "    mov 208(%rsp), %rax; mov 216(%rsp), %rdx\n"
        "    movups 224(%rsp), %xmm0; movups 240(%rsp), %xmm1\n"
        "    add $264, %rsp\n"
        "    .cfi_def_cfa_offset 8\n"
        "    ret\n"
        "    .cfi_endproc\n"
        "libc_invoke:\n"
        "    .cfi_startproc\n"
        "    push %rbx\n"
        "    sub $1024, %rsp\n"
        "    .cfi_def_cfa_offset 1040\n"
        "    .cfi_offset %rbx, -16\n"
        "    mov %rdi, %rbx\n"
        "    mov 192(%rbx), %rsi; mov %rsp, %rdi; mov $128, %ecx; rep movsq\n"
        "    .irp n, 0, 1, 2, 3, 4, 5, 6, 7\n"
        "    movups 64 + 16 * \\n(%rbx), %xmm\\n\n"
        "    .endr\n"
        "    mov 0(%rbx), %rdi; mov 8(%rbx), %rsi; mov 16(%rbx), %rdx; mov 24(%rbx), %rcx\n"
        "    mov 32(%rbx), %r8; mov 40(%rbx), %r9; mov 48(%rbx), %rax\n"
        "    call *56(%rbx)\n"
        "    mov %rax, 208(%rbx); mov %rdx, 216(%rbx)\n"
        "    movups %xmm0, 224(%rbx); movups %xmm1, 240(%rbx)\n"
        "    add $1024, %rsp\n"
        "    pop %rbx\n"
        "    .cfi_def_cfa_offset 8\n"
        "    ret\n"
        "    .cfi_endproc\n"
        ".popsection\n");

void libc_release(struct host *host, uint32_t handle)
{
    if (host->libc_owner != handle) {
        return;
    }
    struct task *next = task_queue_take(&host->libc_waiters);
    host->libc_owner = next != NULL ? next->thread->handle : 0;
    if (next != NULL) {
        task_make_ready(host, next);
    }
}

void libc_end_if_orphaned(void)
{
    if (now.cpu->task->is_remote && !now.thread->in_libc_call &&
        handle_died(now.cpu->host, now.thread->handle)) {
        context_switch_out(TASK_ENDED);
    }
}

/* Goes to cn0, or back from it. The fence lets the other CN see all of the thread's stores. */
static void migrate(void)
{
    recxl_mfence();
    context_switch_out(TASK_MIGRATING);
}

/* The lock is recursive, since flockfile holds it across other calls. */
void recxl_sys_enter_libc(void)
{
    struct thread *thread = now.thread;
    spin_note_effect();
    memory_sync();
    if (thread->libc_depth++ > 0) {
        return;
    }
    if (now.cpu->host->id != LIBC_CN) {
        migrate();
    } else if (now.is_timed) {
        recxl_fence(now.worker); /* output must not get ahead of the stores before it */
    }
    struct host *host = now.cpu->host;
    if (host->libc_owner == 0) {
        host->libc_owner = thread->handle;
    } else {
        task_queue_append(&host->libc_waiters, now.cpu->task);
        context_switch_out(TASK_ASLEEP);
    }
    libc_end_if_orphaned();
}

void recxl_sys_leave_libc(void)
{
    memory_sync();
    if (now.thread->libc_depth == 0) {
        return;
    }
    if (--now.thread->libc_depth > 0) {
        return;
    }
    libc_end_if_orphaned();
    libc_release(now.cpu->host, now.thread->handle);
    if (now.cpu->task->is_remote) {
        migrate();
    }
}

void libc_copy(void *to, const void *from, size_t size)
{
    recxl_sys_enter_libc();
    memcpy(to, from, size);
    recxl_sys_leave_libc();
}

/*
 * Opens the shared pages that the integer arguments point into. streams.c deals with the buffers of
 * reads and writes, so what is left is a path or a struct, which spans at most two pages.
 */
static void open_arguments(const struct call *call)
{
    pages_close();
    for (size_t i = 0; i < INTEGER_ARGUMENTS; i++) {
        for (uintptr_t at = call->integers[i]; at - call->integers[i] <= PAGE_BYTES;
             at += PAGE_BYTES) {
            if (pages_can_open(at)) {
                pages_open(at);
            }
        }
    }
}

static bool is_cancellation_point(uintptr_t function)
{
    return function == (uintptr_t)read || function == (uintptr_t)write ||
           function == (uintptr_t)open || function == (uintptr_t)openat ||
           function == (uintptr_t)creat || function == (uintptr_t)close;
}

static void test_cancel_if(bool is_point)
{
    interrupt_take_if_due();
    if (is_point && now.thread->was_ever_interrupted && now.thread->libc_depth == 0) {
        recxl_program_cancellation_point();
    }
}

/*
 * A stream's function is a cancellation point if it reads or writes, but is finished first.
 *
 * A system call raises no signal on a closed page: it fails with EFAULT. The call is then made once
 * more, with the pages of its arguments open.
 */
void libc_call(struct call *call)
{
    struct thread *thread = now.thread;
    bool was_in_libc_call = thread->in_libc_call;
    int errno_before = errno == EFAULT ? 0 : errno;
    bool is_point = is_cancellation_point(call->function);
    test_cancel_if(is_point);
    recxl_sys_enter_libc();
    thread->has_moved_bytes = false;
    thread->in_libc_call = true;
    errno = errno_before;
    libc_invoke(call);
    if (errno == EFAULT && now.is_timed) {
        open_arguments(call);
        errno = errno_before;
        libc_invoke(call);
    }
    int errno_after = errno;
    thread->in_libc_call = was_in_libc_call;
    recxl_sys_leave_libc();
    test_cancel_if(!is_point && thread->has_moved_bytes);
    errno = errno_after;
}

/* errx, error and argp_parse end in the C library's own exit, which the linker sends here. */
void __wrap_exit(int status)
{
    if (!is_program_call()) {
        __real_exit(status);
    }
    now.thread->in_libc_call = false;
    recxl_sys_leave_libc();
    recxl_program_exit(status);
}

/* sigsetjmp and siglongjmp must keep the thread's mask and not the host's. Only abort unblocks. */
int __wrap___sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
    return now.thread != NULL && how != SIG_UNBLOCK ? recxl_program_mask(how, set, old)
                                                    : __real___sigprocmask(how, set, old);
}
