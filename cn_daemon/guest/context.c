#include "cn_daemon/guest/context.h"

#include <asm/hwcap2.h>
#include <asm/prctl.h>
#include <errno.h>
#include <link.h>
#include <locale.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <xmmintrin.h>

#include "cn_daemon/core/coroutine.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/pages.h"
#include "cn_daemon/guest/publish.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    TCB_BYTES = 2304, /* glibc's struct pthread */
    DEFAULT_SSE_CONTROL = 0x1f80,
    DEFAULT_X87_CONTROL = 0x37f,
};

/* The start of the thread control block, which the x86-64 ABI and the compilers fix. */
struct tcb {
    uintptr_t address;
    uintptr_t module_vector;
    uintptr_t self;
    uintptr_t unused[2];
    uintptr_t stack_guard;
    uintptr_t pointer_guard;
};

_Static_assert(sizeof(struct thread) <= PAGE_BYTES, "it has a page of the slot");

struct now now;
uintptr_t recxl_escape_top;
uintptr_t recxl_private_top;

static struct {
    uintptr_t emulator_pointer;
    uintptr_t current_pointer;
    bool has_instruction;
    const void *image;
    size_t image_bytes;
    size_t bytes;
} tls;

bool context_init(struct error *error)
{
    const ElfW(Phdr) *segments = pointer_to(getauxval(AT_PHDR));
    for (size_t i = 0; i < getauxval(AT_PHNUM); i++) {
        if (segments[i].p_type == PT_TLS) {
            tls.image = pointer_to(segments[i].p_vaddr);
            tls.image_bytes = segments[i].p_filesz;
            tls.bytes = (segments[i].p_memsz + segments[i].p_align - 1) & -segments[i].p_align;
        }
    }
    tls.emulator_pointer = tls.current_pointer = (uintptr_t)__builtin_thread_pointer();
    tls.has_instruction = (getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE) != 0;
    return tls.bytes <= MAX_TLS_BYTES ||
           error_set(error, "the program has %zu bytes of thread-local data, over the limit of %zu",
                     tls.bytes, MAX_TLS_BYTES);
}

size_t context_tls_bytes(void)
{
    return tls.bytes;
}

/* The system call is made by hand, since the C library's wrapper may use thread-local data. */
void use_tls(uintptr_t thread_pointer)
{
    if (thread_pointer == tls.current_pointer) {
        return;
    }
    tls.current_pointer = thread_pointer;
    if (tls.has_instruction) {
        __asm__ volatile("wrfsbase %0" : : "r"(thread_pointer) : "memory");
        return;
    }
    long number = SYS_arch_prctl;
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"((long)ARCH_SET_FS), "S"(thread_pointer)
                     : "rcx", "r11", "memory");
}

uintptr_t use_emulator_tls(void)
{
    uintptr_t before = tls.current_pointer;
    use_tls(tls.emulator_pointer);
    return before;
}

static void map_part(uintptr_t start, uintptr_t end)
{
    if (!map_zeroes(start, end - start, PROT_READ | PROT_WRITE, MAP_FIXED | MAP_STACK)) {
        fault_end_process("cannot map another thread's stack: %s", strerror(errno));
    }
}

void slot_map(uint32_t id)
{
    map_part(slot_of(id) + SLOT_PRIVATE_TOP - STACK_BYTES, slot_of(id) + SLOT_PRIVATE_TOP);
    map_part(slot_of(id) + SLOT_ESCAPE_TOP - STACK_BYTES, slot_of(id) + SLOT_ESCAPE_TOP);
    map_part(slot_of(id) + SLOT_STACK_BOTTOM, slot_of(id) + SLOT_BYTES);
}

void slot_unmap(uint32_t id)
{
    munmap(pointer_to(slot_of(id)), SLOT_BYTES);
}

static uintptr_t thread_pointer_of(const struct thread *thread)
{
    return (uintptr_t)thread - SLOT_THREAD + SLOT_THREAD_POINTER;
}

bool thread_is_main(const struct thread *thread)
{
    return handle_id(thread->handle) == 0;
}

static _Noreturn void begin(struct thread *thread)
{
    uselocale(LC_GLOBAL_LOCALE); /* this fills in the thread's tables for isalpha and the like */
    if (thread_is_main(thread)) {
        recxl_program_main(thread->argument);
    }
    recxl_program_thread(thread->argument);
}

/*
 * The guards are constants and not random, because they end up in jump buffers. A program may keep
 * one of those in shared memory, which the digest covers.
 */
static void create_tls(const struct thread *thread)
{
    uintptr_t pointer = thread_pointer_of(thread);
    memcpy(pointer_to(pointer - tls.bytes), tls.image, tls.image_bytes);
    struct tcb *tcb = memcpy(pointer_to(pointer), pointer_to(tls.emulator_pointer), TCB_BYTES);
    tcb->address = tcb->self = pointer;
    tcb->stack_guard = UINT64_C(0x7c15b97f4a379e00);
    tcb->pointer_guard = UINT64_C(0x476d1ce4e5b9bf58);
}

struct thread *thread_create(uint32_t handle, void *argument)
{
    uint32_t id = handle_id(handle);
    slot_map(id);
    struct thread *thread = thread_in_slot(id);
    thread->handle = handle;
    thread->argument = argument;
    thread->escape_top = id == 0 ? HEAP_START : slot_of(id) + SLOT_ESCAPE_TOP;
    thread->private_top = slot_of(id) + SLOT_PRIVATE_TOP;
    thread->sse_control = DEFAULT_SSE_CONTROL;
    thread->x87_control = DEFAULT_X87_CONTROL;
    create_tls(thread);
    uintptr_t tls_start = (thread_pointer_of(thread) - tls.bytes) & -(uintptr_t)LINE_BYTES;
    /*
     * A call into the C library copies this many words of its caller's stack, so they must exist.
     */
    uintptr_t top = tls_start - MAX_STACK_WORDS * sizeof(uint64_t);
    thread->stack_pointer = coroutine_prepare_stack(pointer_to(top), (uintptr_t)begin);
    return thread;
}

static void set_fpu(uint32_t sse_control, uint16_t x87_control)
{
    _mm_setcsr(sse_control);
    __asm__ volatile("fldcw %0" : : "m"(x87_control));
}

uint32_t recxl_sys_float_modes(void)
{
    uint16_t x87_control;
    __asm__ volatile("fnstcw %0" : "=m"(x87_control));
    return _mm_getcsr() << 16 | x87_control;
}

void recxl_sys_set_float_modes(uint32_t modes)
{
    set_fpu(modes >> 16, (uint16_t)modes);
}

void context_enter(struct cpu *cpu)
{
    struct thread *thread = cpu->task->thread;
    now.thread = thread;
    now.cpu = cpu;
    now.polled = NULL;
    now.worker = cpu->worker;
    publish_enter(thread);
    scheduler_grant(cpu);
    recxl_escape_top = thread->escape_top;
    recxl_private_top = thread->private_top;
    recxl_spin_countdown = thread->spin.countdown;
    set_fpu(thread->sse_control, thread->x87_control);
    use_tls(thread_pointer_of(thread));
}

void context_leave(void)
{
    struct thread *thread = now.thread;
    use_emulator_tls();
    pages_park();
    thread->escape_top = recxl_escape_top;
    thread->private_top = recxl_private_top;
    thread->spin.countdown = recxl_spin_countdown;
    thread->sse_control = _mm_getcsr();
    __asm__ volatile("fnstcw %0" : "=m"(thread->x87_control));
    set_fpu(DEFAULT_SSE_CONTROL, DEFAULT_X87_CONTROL);
    now.thread = NULL;
}

void context_run(struct cpu *cpu)
{
    struct thread *thread = cpu->task->thread;
    context_enter(cpu);
    coroutine_switch_stacks(&cpu->scheduler_stack, thread->stack_pointer, thread);
    context_leave();
}

void context_switch_out(enum task_state state)
{
    now.cpu->task->state = state;
    coroutine_switch_stacks(&now.thread->stack_pointer, now.cpu->scheduler_stack, NULL);
}
