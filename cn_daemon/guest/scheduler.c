#include "cn_daemon/guest/scheduler.h"

#include <stdlib.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/interrupts.h"
#include "cn_daemon/guest/libc.h"
#include "cn_daemon/guest/marks.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/migration.h"
#include "libnode/rng.h"

#define SLICE_PS (20 * PS_PER_US)
#define PRIVATE_POLL_PS PS_PER_US
/* The switch refuses a frame whose next event is too far ahead, so a core idles in stretches. */
#define LONGEST_IDLE_PS (10000 * PS_PER_S)
#define LAST_TIME_PS (5000000 * PS_PER_S)

enum {
    TICK_INSTRUCTIONS = 8192,
    SETUP_TICK_INSTRUCTIONS = 50000000,
    ATOMICS_PER_YIELD = 1024,
    SWITCH_INSTRUCTIONS = 2000, /* what it costs a core to change threads */
};

struct task *task_create(struct host *host, struct thread *thread)
{
    struct task *task = mem_alloc(1, sizeof *task);
    task->next_of_host = host->tasks;
    task->thread = thread;
    task->core = handle_id(thread->handle) / host->cns % host->cores;
    host->tasks = task;
    host->task_count++;
    return task;
}

void task_destroy(struct host *host, struct task *task)
{
    struct task **link = &host->tasks;
    while (*link != NULL && *link != task) {
        link = &(*link)->next_of_host;
    }
    *link = task->next_of_host;
    host->task_count--;
    buffer_free(&task->sent);
    buffer_free(&task->pages);
    free(task);
}

static struct cpu *find_idle_cpu(struct host *host, unsigned preferred)
{
    for (unsigned i = 0; i < host->cores; i++) {
        struct cpu *cpu = &host->cpus[(preferred + i) % host->cores];
        if (cpu->is_idle) {
            return cpu;
        }
    }
    return NULL;
}

/* A remote thread goes to the front, since the core on its own CN may stand idle meanwhile. */
void task_make_ready(struct host *host, struct task *task)
{
    struct cpu *cpu = find_idle_cpu(host, task->core);
    task->state = TASK_READY;
    if (cpu != NULL) {
        cpu->is_idle = false;
        cpu->next_task = task;
        host_rouse(cpu->worker);
    } else if (task->is_remote && host->ready.first != NULL && !host->ready.first->is_remote) {
        task->next_in_queue = host->ready.first;
        host->ready.first = task;
    } else {
        task_queue_append(&host->ready, task);
    }
}

void scheduler_notify(struct host *host, struct task *task)
{
    task->notified = true;
    if (task->state == TASK_ASLEEP && task->waits_for != NULL) {
        task_make_ready(host, task);
    }
}

/* Those who are woken first get the idle cores, so it is not always the same who start. */
void scheduler_line_changed(struct host *host, uint32_t line)
{
    struct task *task = host->tasks;
    size_t count = host->task_count;
    size_t skipped = count > host->cores ? mix64(host_now_ps(host->cn)) % count : 0;
    for (size_t at = 0; at < skipped + count; at++) {
        for (unsigned i = 0; at >= skipped && i < task->line_count; i++) {
            if (task->lines[i] == line) {
                scheduler_notify(host, task);
            }
        }
        task = task->next_of_host != NULL ? task->next_of_host : host->tasks;
    }
}

void scheduler_wake_all(struct host *host)
{
    host->news++;
    for (struct task *task = host->tasks; task != NULL; task = task->next_of_host) {
        scheduler_notify(host, task);
    }
}

/* With news unseen, a task that is not asleep yet does not fall asleep. */
void scheduler_wake_pollers(struct host *host)
{
    for (struct task *task = host->tasks; task != NULL; task = task->next_of_host) {
        if (task->has_polled) {
            task->news_seen = host->news - 1;
            scheduler_notify(host, task);
        }
    }
}

void scheduler_end(struct host *host)
{
    host->is_over = true;
    for (unsigned i = 0; i < host->cores; i++) {
        if (host->cpus[i].worker != NULL) {
            host_rouse(host->cpus[i].worker);
        }
    }
}

static void fire_timers(struct host *host, uint64_t now_ps)
{
    if (now_ps < host->next_timer_ps) {
        return;
    }
    host->next_timer_ps = NEVER;
    interrupt_check_alarm(host, now_ps);
    for (struct task *task = host->tasks; task != NULL; task = task->next_of_host) {
        bool has_timer = task->state == TASK_ASLEEP && task->waits_for != NULL;
        if (has_timer && task->wake_ps <= now_ps) {
            task_make_ready(host, task);
        } else if (has_timer) {
            host->next_timer_ps = min_u64(host->next_timer_ps, task->wake_ps);
        }
    }
}

static struct task *await_task(struct cpu *cpu)
{
    struct host *host = cpu->host;
    while (!host->is_over) {
        uint64_t now_ps = recxl_now_ps(cpu->worker);
        if (cpu->next_task == NULL && host->ready.first != NULL) {
            cpu->is_idle = false;
            return task_queue_take(&host->ready);
        }
        cpu->is_idle = cpu->next_task == NULL;
        fire_timers(host, now_ps);
        if (cpu->next_task != NULL) {
            struct task *task = cpu->next_task;
            cpu->next_task = NULL;
            return task;
        }
        if (host->next_timer_ps != NEVER && now_ps > LAST_TIME_PS) {
            fault_note(host, NOTE_GAVE_UP,
                       "the program is still running after 5,000,000 s of model time");
            host->next_timer_ps = NEVER;
        }
        marks_idle(cpu);
        host_idle(cpu->worker, host->next_timer_ps == NEVER
                                   ? NEVER
                                   : min_u64(host->next_timer_ps, now_ps + LONGEST_IDLE_PS));
    }
    return NULL;
}

static void run_task(struct cpu *cpu, struct task *task)
{
    struct thread *thread = task->thread;
    task->state = TASK_RUNNING;
    task->core = host_core(cpu->worker);
    host_set_sync(cpu->worker, thread->sync);
    recxl_sleep_until(cpu->worker, thread->seen_ps);
    if (cpu->last_handle != 0 && cpu->last_handle != thread->handle) {
        recxl_compute(cpu->worker, SWITCH_INSTRUCTIONS);
    }
    cpu->last_handle = thread->handle;
    cpu->slice_end_ps = recxl_now_ps(cpu->worker) + SLICE_PS;
    cpu->task = task;
    context_run(cpu);
    cpu->task = NULL;
    thread->seen_ps = recxl_now_ps(cpu->worker);
}

void scheduler_run(struct cpu *cpu)
{
    struct host *host = cpu->host;
    for (struct task *task; (task = await_task(cpu)) != NULL;) {
        run_task(cpu, task);
        if (task->state == TASK_READY) {
            task_queue_append(&host->ready, task);
        } else if (task->state == TASK_MIGRATING) {
            migration_send_thread(host, task);
        } else if (task->state == TASK_ENDED) {
            uint32_t handle = task->thread->handle;
            publish_release(host, task->thread);
            task_destroy(host, task);
            libc_release(host, handle);
            slot_unmap(handle_id(handle));
        }
    }
    cpu->is_idle = false;
}

static bool must_preempt(const struct cpu *cpu)
{
    const struct task *next = cpu->host->ready.first;
    return next != NULL && (recxl_now_ps(cpu->worker) >= cpu->slice_end_ps ||
                            (next->is_remote && cpu->task->thread->libc_depth == 0));
}

/* Every hook that can switch has spent the budget first, so none is lost here. */
void scheduler_grant(const struct cpu *cpu)
{
    if (cpu->worker == NULL) {
        now.budget_granted = SETUP_TICK_INSTRUCTIONS;
    } else {
        bool is_due = cpu->host->is_over || must_preempt(cpu) || cpu->task->is_interrupted ||
                      recxl_now_ps(cpu->worker) >= cpu->host->next_timer_ps;
        now.budget_granted = is_due ? -1 : TICK_INSTRUCTIONS;
    }
    recxl_budget = now.budget_granted;
}

static void reschedule(bool yields)
{
    memory_sync();
    if (!now.is_timed) {
        interrupt_check_alarm(now.cpu->host, 0);
        context_switch_out(TASK_READY);
        return;
    }
    struct host *host = now.cpu->host;
    libc_end_if_orphaned();
    fire_timers(host, recxl_now_ps(now.worker));
    if (host->is_over || must_preempt(now.cpu) || (yields && host->ready.first != NULL)) {
        recxl_fence(now.worker);
        context_switch_out(TASK_READY);
    } else {
        scheduler_grant(now.cpu);
    }
}

void recxl_tick(void)
{
    if (recxl_running_ahead) {
        recxl_ahead_stop();
    }
    spin_catch_up();
    reschedule(false);
    interrupt_take_if_due();
}

void scheduler_yield(void)
{
    if (now.is_timed) {
        reschedule(true);
    }
}

/*
 * A thread that sleeps only inside a lock of its own making would never leave its core with that
 * lock free. So where threads share cores, one now and then yields just before an atomic.
 */
void scheduler_before_atomic(void)
{
    struct host *host = now.cpu->host;
    if (host->task_count > host->cores && !now.thread->spin.is_in_lock_step &&
        mix64(++host->atomics) % ATOMICS_PER_YIELD == 0) {
        recxl_mfence();
        scheduler_yield();
    }
}

void scheduler_end_step(void)
{
    memory_sync();
    if (now.is_timed) {
        recxl_sleep_until(now.worker, recxl_now_ps(now.worker) + now.config->fabric.rtt_ps);
    } else {
        context_switch_out(TASK_READY);
    }
}

/* The watch begins before the load, so that no change can slip in between the two. */
static bool begin_watch(struct task *task, const struct watch *watch, uint64_t *until_ps)
{
    uint8_t bytes[sizeof watch->bytes];
    recxl_addr address;
    if (shared_address(watch->address, &address)) {
        task->lines[task->line_count++] = line_of(address);
        host_watch(now.worker, address);
        recxl_read(now.worker, address, bytes, watch->size);
    } else {
        *until_ps = min_u64(*until_ps, recxl_now_ps(now.worker) + PRIVATE_POLL_PS);
        memcpy(bytes, pointer_to(watch->address), watch->size);
    }
    return memcmp(bytes, watch->bytes, watch->size) == 0;
}

static void fall_asleep(uintptr_t address, uint64_t until_ps, const char *what)
{
    struct host *host = now.cpu->host;
    struct task *task = now.cpu->task;
    if (until_ps > recxl_now_ps(now.worker) && !task->skips_sleep) {
        task->wake_ps = until_ps;
        task->waits_for = what;
        task->waits_at = address;
        host->next_timer_ps = min_u64(host->next_timer_ps, until_ps);
        context_switch_out(TASK_ASLEEP);
        task->waits_for = NULL;
    }
}

/* A write elsewhere in a line ends no sleep, or two loops that share a lock would wake each other.
 */
void scheduler_sleep(const struct watch *watches, size_t count, uint64_t until_ps, const char *what)
{
    recxl_mfence();
    struct host *host = now.cpu->host;
    struct task *task = now.cpu->task;
    bool unchanged = true;
    while (unchanged && !task->skips_sleep && !interrupt_is_due() &&
           task->news_seen == host->news && until_ps > recxl_now_ps(now.worker)) {
        task->notified = false;
        for (size_t i = 0; unchanged && i < count; i++) {
            unchanged = begin_watch(task, &watches[i], &until_ps);
        }
        if (unchanged && !task->notified) {
            fall_asleep(count > 0 ? watches[0].address : 0, until_ps, what);
        }
        task->line_count = 0;
    }
    task->skips_sleep = false;
    if (task->is_interrupted) {
        memory_spend();
        scheduler_grant(now.cpu);
    }
    if (task->news_seen != host->news) {
        task->news_seen = host->news;
        spin_note_effect(); /* a loop around this sleep has to look again before it sleeps itself */
    }
}

void scheduler_await(const bool *is_done, uintptr_t address, uint64_t until_ps, const char *what)
{
    recxl_mfence();
    if (!*is_done) {
        fall_asleep(address, until_ps, what);
    }
    now.cpu->task->skips_sleep = false;
}
