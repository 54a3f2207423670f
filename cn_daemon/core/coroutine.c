#include "cn_daemon/core/coroutine.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "libnode/base.h"

/* swapcontext makes a system call for the signal mask, which would cost more than a miss does. */
#if defined(__x86_64__) && !defined(RECXL_UCONTEXT)
#define OWN_SWITCH 1
#else
#define OWN_SWITCH 0
#include <ucontext.h>
#endif

#if defined(__has_feature)
#if __has_feature(address_sanitizer) && !defined(__SANITIZE_ADDRESS__)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define __sanitizer_start_switch_fiber(...) ((void)0)
#define __sanitizer_finish_switch_fiber(...) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(...) ((void)0)
#endif

enum {
    STACK_BYTES = 256 << 10,
    GUARD_BYTES = 64 << 10,
    MAX_SPARE_STACKS = 64,
};

struct context {
#if OWN_SWITCH
    void *stack_pointer;
#else
    ucontext_t registers;
#endif
    /* For AddressSanitizer. */
    const void *stack;
    size_t stack_bytes;
    void *fake_stack;
};

struct coroutine {
    struct context inside;
    struct context outside;
    void (*entry)(void *);
    void *argument;
    uint8_t *mapping;
    bool returned;
};

/* Mapping a stack would be a fifth of a short run's cost, so a few are kept for the next. */
static _Thread_local uint8_t *spare_stacks[MAX_SPARE_STACKS];
static _Thread_local unsigned spare_count;

static void run(struct coroutine *coroutine);

#ifdef __x86_64__

/* Saves the callee-saved registers on one stack and takes them from the other. */
__asm__(".pushsection .text\n"
        ".globl coroutine_switch_stacks\n"
        ".hidden coroutine_switch_stacks\n"
        ".type coroutine_switch_stacks, @function\n"
        "coroutine_switch_stacks:\n"
        "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "    mov %rsp, (%rdi)\n"
        "    mov %rsi, %rsp\n"
        "    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "    mov %rdx, %rdi\n"
        "    ret\n"
        ".size coroutine_switch_stacks, . - coroutine_switch_stacks\n"
        ".popsection\n");

/* Six registers, then where the first switch returns to, then a return address for `entry`. */
void *coroutine_prepare_stack(void *top, uintptr_t entry)
{
    ((uintptr_t *)top)[-1] = 0;
    ((uintptr_t *)top)[-2] = entry;
    return (uintptr_t *)top - 8;
}

#endif

#if OWN_SWITCH

static void swap(struct coroutine *coroutine, struct context *from, struct context *to)
{
    coroutine_switch_stacks(&from->stack_pointer, to->stack_pointer, coroutine);
}

static void prepare_stack(struct coroutine *coroutine)
{
    coroutine->inside.stack_pointer =
        coroutine_prepare_stack(coroutine->mapping + GUARD_BYTES + STACK_BYTES, (uintptr_t)run);
}

#else

static void swap(struct coroutine *coroutine, struct context *from, struct context *to)
{
    (void)coroutine;
    ASSERT(swapcontext(&from->registers, &to->registers) == 0);
}

/* makecontext passes only ints. */
static void run_from_halves(unsigned high, unsigned low)
{
    run((struct coroutine *)(uintptr_t)((uint64_t)high << 32 | low));
}

static void prepare_stack(struct coroutine *coroutine)
{
    ucontext_t *registers = &coroutine->inside.registers;
    uint64_t address = (uintptr_t)coroutine;
    ASSERT(getcontext(registers) == 0);
    registers->uc_stack =
        (stack_t){.ss_sp = coroutine->mapping + GUARD_BYTES, .ss_size = STACK_BYTES};
    makecontext(registers, (void (*)(void))run_from_halves, 2, (unsigned)(address >> 32),
                (unsigned)address);
}

#endif

static void run(struct coroutine *coroutine)
{
    __sanitizer_finish_switch_fiber(NULL, &coroutine->outside.stack,
                                    &coroutine->outside.stack_bytes);
    coroutine->entry(coroutine->argument);
    coroutine->returned = true;
    __sanitizer_start_switch_fiber(NULL, coroutine->outside.stack, coroutine->outside.stack_bytes);
    swap(coroutine, &coroutine->inside, &coroutine->outside);
}

static uint8_t *map_stack(void)
{
    uint8_t *mapping = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    ASSERT(mapping != MAP_FAILED && mprotect(mapping, GUARD_BYTES, PROT_NONE) == 0);
    return mapping;
}

struct coroutine *coroutine_create(void (*entry)(void *), void *argument)
{
    uint8_t *mapping = spare_count > 0 ? spare_stacks[--spare_count] : map_stack();
    struct coroutine *coroutine = mem_alloc(1, sizeof *coroutine);
    coroutine->entry = entry;
    coroutine->argument = argument;
    coroutine->mapping = mapping;
    coroutine->inside.stack = mapping + GUARD_BYTES;
    coroutine->inside.stack_bytes = STACK_BYTES;
    prepare_stack(coroutine);
    return coroutine;
}

void coroutine_destroy(struct coroutine *coroutine)
{
    if (coroutine != NULL) {
        ASAN_UNPOISON_MEMORY_REGION(coroutine->inside.stack, STACK_BYTES);
        if (spare_count < MAX_SPARE_STACKS) {
            spare_stacks[spare_count++] = coroutine->mapping;
        } else {
            munmap(coroutine->mapping, GUARD_BYTES + STACK_BYTES);
        }
        free(coroutine);
    }
}

bool coroutine_resume(struct coroutine *coroutine)
{
    __sanitizer_start_switch_fiber(&coroutine->outside.fake_stack, coroutine->inside.stack,
                                   coroutine->inside.stack_bytes);
    swap(coroutine, &coroutine->outside, &coroutine->inside);
    __sanitizer_finish_switch_fiber(coroutine->outside.fake_stack, NULL, NULL);
    return !coroutine->returned;
}

void coroutine_yield(struct coroutine *coroutine)
{
    __sanitizer_start_switch_fiber(&coroutine->inside.fake_stack, coroutine->outside.stack,
                                   coroutine->outside.stack_bytes);
    swap(coroutine, &coroutine->inside, &coroutine->outside);
    __sanitizer_finish_switch_fiber(coroutine->inside.fake_stack, &coroutine->outside.stack,
                                    &coroutine->outside.stack_bytes);
}
