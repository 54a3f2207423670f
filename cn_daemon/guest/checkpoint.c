#include "cn_daemon/guest/checkpoint.h"

#include <errno.h>
#include <xmmintrin.h>

enum {
    WANTED_BYTES = 1024, /* frames are added until there is this much */
    LARGEST_FRAME_BYTES = 32768,
    OWN_FRAMES_BYTES = 1024, /* more than checkpoint_take adds to those of checkpoint_fits */
    X87_EMPTY = 0xffff,
};

/* As fldenv reads it. */
struct x87_environment {
    uint32_t control;
    uint32_t status;
    uint32_t tags;
    uint32_t unused[4];
};

static struct {
    size_t stack_bytes;
    uintptr_t escape_top;
    uintptr_t private_top;
    int64_t budget;
    uint64_t private_stores;
    int64_t spin_countdown;
    uint64_t ready[COUNT_OF(recxl_ready)];
    int cause;
    uint32_t sse_control;
    uint32_t x87_state;
    uint8_t stack[LARGEST_FRAME_BYTES + OWN_FRAMES_BYTES + MAX_PARAMETER_BYTES];
} saved;

void *checkpoint_stack_pointer;
void checkpoint_save(struct caller caller);
void checkpoint_load(void);
void checkpoint_return(void);

/* Both C functions run below the saved part of the stack, so neither overwrites its own frame. */
__asm__(".pushsection .text\n"
        ".globl checkpoint_take, checkpoint_restore\n"
        "checkpoint_take:\n"
        "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15; push %rax\n"
        "    mov %rsp, checkpoint_stack_pointer(%rip)\n"
        "    call checkpoint_save\n"
        "    add $56, %rsp\n"
        "    mov $1, %eax\n"
        "    ret\n"
        "checkpoint_return:\n"
        "    call recxl_ahead_stop\n"
        "checkpoint_restore:\n"
        "    mov checkpoint_stack_pointer(%rip), %rsp\n"
        "    call checkpoint_load\n"
        "    pop %rax; pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "    xor %eax, %eax\n"
        "    ret\n"
        ".popsection\n");

/* The control word, with the status word above it. */
static uint32_t x87_state(void)
{
    uint16_t control;
    uint16_t status;
    __asm__ volatile("fnstcw %0; fnstsw %1" : "=m"(control), "=a"(status));
    return (uint32_t)status << 16 | control;
}

static bool is_within(const uintptr_t *frame, const void *bottom, size_t bytes)
{
    return (uintptr_t)(frame + 2) - (uintptr_t)bottom <= bytes;
}

bool checkpoint_fits(struct caller caller)
{
    return is_rewritten(caller.address) &&
           is_within(caller.frame, __builtin_frame_address(0), LARGEST_FRAME_BYTES);
}

/* A frame is the saved frame pointer and the return address. Parameters may lie above those. */
void checkpoint_save(struct caller caller)
{
    uintptr_t *last = caller.frame;
    while (is_rewritten(last[1]) && is_within(last, caller.frame, WANTED_BYTES) &&
           is_within(pointer_to(last[0]), checkpoint_stack_pointer, LARGEST_FRAME_BYTES)) {
        last = pointer_to(last[0]);
    }
    saved.stack_bytes =
        (uintptr_t)(last + 2) + MAX_PARAMETER_BYTES - (uintptr_t)checkpoint_stack_pointer;
    ASSERT(saved.stack_bytes <= sizeof saved.stack);
    memcpy(saved.stack, checkpoint_stack_pointer, saved.stack_bytes);
    last[1] = (uintptr_t)checkpoint_return;

    saved.escape_top = recxl_escape_top;
    saved.private_top = recxl_private_top;
    saved.budget = recxl_budget;
    saved.private_stores = recxl_private_stores;
    saved.spin_countdown = recxl_spin_countdown;
    memcpy(saved.ready, recxl_ready, sizeof saved.ready);
    saved.cause = errno;
    saved.sse_control = _mm_getcsr();
    saved.x87_state = x87_state();
}

/* A value left on the x87 stack, or an exception that was raised, shows in the status word. */
void checkpoint_load(void)
{
    memcpy(checkpoint_stack_pointer, saved.stack, saved.stack_bytes);
    recxl_escape_top = saved.escape_top;
    recxl_private_top = saved.private_top;
    recxl_budget = saved.budget;
    recxl_private_stores = saved.private_stores;
    recxl_spin_countdown = saved.spin_countdown;
    memcpy(recxl_ready, saved.ready, sizeof saved.ready);
    errno = saved.cause;
    if (_mm_getcsr() != saved.sse_control) {
        _mm_setcsr(saved.sse_control);
    }
    if (x87_state() != saved.x87_state) {
        struct x87_environment environment = {
            (uint16_t)saved.x87_state, saved.x87_state >> 16, X87_EMPTY, {0}};
        __asm__ volatile("fnclex; fldenv %0" : : "m"(environment));
    }
}
