/* The runtime's side of services.h and of <recxl.h>. */
#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/deadline.h"
#include "cn_daemon/guest/mappings.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/migration.h"
#include "cn_daemon/guest/recxl.h"
#include "cn_daemon/guest/scheduler.h"
#include "cn_daemon/guest/setup.h"

enum {
    PAUSE_INSTRUCTIONS = 40,
    YIELD_INSTRUCTIONS = 1000,
    HOOKS_PER_SLEEP = 256, /* so that a loop that sleeps is probed soon */
};

/* Behind the stubs in spin.c, which give them their public names. */
void services_pause(void);
void services_nothing(void);
uint64_t services_sleep(uint64_t span_ps);
void services_yield(void);

uint64_t recxl_cycles_read;

uint32_t recxl_sys_self(void)
{
    return now.thread->handle;
}

uint32_t recxl_sys_handle(uint32_t id)
{
    const struct host *host = now.cpu->host;
    return has_bit(host->view.members, id % host->cns) ? handle_of(host, id) : 0;
}

bool recxl_sys_died(uint32_t handle)
{
    return handle_died(now.cpu->host, handle);
}

uint32_t recxl_sys_epoch(void)
{
    return now.cpu->host->view.epoch;
}

void recxl_sys_end_setup(void)
{
    setup_end();
}

void recxl_sys_spawn(uint32_t handle, void *argument)
{
    setup_end();
    spin_note_effect();
    recxl_mfence();
    migration_spawn(now.cpu->host, handle, argument);
}

void recxl_sys_end_thread(void)
{
    while (now.thread->libc_depth > 0) {
        recxl_sys_leave_libc();
    }
    recxl_mfence();
    context_switch_out(TASK_ENDED);
    __builtin_unreachable();
}

void recxl_sys_exit(int status)
{
    mappings_save_all();
    recxl_mfence();
    host_note(now.cpu->host->cn, (struct note){.kind = NOTE_EXIT, .value = (uint8_t)status});
    if (now.is_timed) {
        migration_end_everywhere(now.cpu->host);
    } else {
        now.cpu->host->is_over = true;
        setup_end();
    }
    for (;;) {
        context_switch_out(TASK_ASLEEP);
    }
}

uint64_t recxl_sys_now_ps(void)
{
    spin_note_effect();
    memory_prepare();
    if (now.worker != NULL) {
        window_drain(now.worker); /* as clock_gettime's own fence does */
    }
    return clock_ps();
}

uint64_t recxl_cycles(void)
{
    recxl_cycles_read = recxl_sys_now_ps() / cycle_ps(now.config->core.frequency_hz);
    return recxl_cycles_read;
}

static bool wait_until(const struct watch *watches, size_t count, uint64_t deadline_ps,
                       const char *what)
{
    uint64_t until_ps;
    if (!deadline_allows_sleep(deadline_ps, &until_ps)) {
        return false;
    }
    scheduler_sleep(watches, count, until_ps, what);
    return true;
}

static struct watch watch_word(const void *word, uint32_t seen)
{
    struct watch watch = {(uintptr_t)word, sizeof seen, {0}};
    recxl_addr ignored;
    memcpy(watch.bytes, &seen, sizeof seen);
    spin_note_effect();
    if (memory_classify(watch.address, watch.size, &ignored) == MEMORY_LIBC) {
        recxl_sys_refuse("a lock in the C library's own data");
    }
    return watch;
}

bool recxl_sys_wait(const void *word, uint32_t seen, uint64_t deadline_ps, const char *what)
{
    struct watch watch = watch_word(word, seen);
    return wait_until(&watch, 1, deadline_ps, what);
}

bool recxl_sys_wait_either(const void *word, uint32_t seen, const void *other, uint32_t other_seen,
                           uint64_t deadline_ps, const char *what)
{
    struct watch watches[] = {watch_word(word, seen), watch_word(other, other_seen)};
    return wait_until(watches, COUNT_OF(watches), deadline_ps, what);
}

void services_nothing(void)
{
}

void recxl_sys_begin_lock_step(void)
{
    now.thread->spin.is_in_lock_step = true;
    now.thread->spin.step_epoch = recxl_sys_epoch();
}

/* A wait within the step may have used up the news of a recovery, which the loop has to see. */
void recxl_sys_end_lock_step(enum lock_step step)
{
    struct spin *spin = &now.thread->spin;
    spin->is_in_lock_step = false;
    memset(recxl_ready, 0, sizeof recxl_ready); /* an atomic has waited for them all */
    spin->locks_held += (step == STEP_TOOK) - (step == STEP_FREED);
    if (step == STEP_OTHER || spin->step_epoch != recxl_sys_epoch()) {
        spin_note_effect();
    }
}

uint64_t services_sleep(uint64_t span_ps)
{
    uint64_t deadline_ps = span_ps > LONGEST_SLEEP_PS ? UNTIL_INTERRUPTED : clock_ps() + span_ps;
    recxl_spin_countdown -= HOOKS_PER_SLEEP;
    while (wait_until(NULL, 0, deadline_ps, "the end of a sleep")) {
    }
    return deadline_ps == UNTIL_INTERRUPTED ? span_ps
                                            : deadline_ps - min_u64(clock_ps(), deadline_ps);
}

void services_pause(void)
{
    recxl_budget -= PAUSE_INSTRUCTIONS;
    spin_note_delay(PAUSE_INSTRUCTIONS * now.slot_ps);
}

void services_yield(void)
{
    uint64_t before_ps = clock_ps();
    recxl_budget -= YIELD_INSTRUCTIONS;
    scheduler_yield();
    spin_note_delay(clock_ps() - before_ps);
    interrupt_take_if_due();
}

unsigned recxl_sys_live_cns(void)
{
    return count_bits(now.cpu->host->view.members);
}

unsigned recxl_sys_cores(void)
{
    return now.cpu->host->cns * now.cpu->host->cores;
}

size_t recxl_sys_heap_bytes(void)
{
    return now.heap_bytes - STACK_BYTES;
}

bool recxl_sys_is_heap(const void *address)
{
    return !is_in_libc_heap((uintptr_t)address);
}

unsigned recxl_node_id(void)
{
    return handle_cn(now.cpu->host, now.thread->handle);
}

unsigned recxl_node_count(void)
{
    return now.cpu->host->cns;
}

/* A loop may poll these two, and a recovery wakes whoever sleeps in one. */
uint64_t recxl_live_members(void)
{
    recxl_pause();
    return now.cpu->host->view.members;
}

int recxl_last_recovery(struct recxl_recovery *recovery)
{
    recxl_pause();
    const struct host *host = now.cpu->host;
    if (host->view.epoch == 0) {
        return 0;
    }
    struct recxl_recovery last = {0};
    last.epoch = host->view.epoch;
    last.failed = host->failed;
    last.rejoined = host->rejoined;
    last.finished_ns = (now.setup_ps + host->recovered_ps) / PS_PER_NS;
    recxl_copy(recovery, &last, sizeof last);
    return 1;
}
