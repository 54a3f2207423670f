/* How a program's time is marked for the result: locks, barriers and the region of interest. */
#include "cn_daemon/guest/marks.h"

#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/recxl.h"
#include "cn_daemon/guest/setup.h"

static __thread uint64_t region_start_ps = NEVER;

void marks_set_sync(enum recxl_sync kind, unsigned depth)
{
    memory_sync();
    now.thread->sync = kind;
    now.thread->sync_depth = depth;
    if (now.worker != NULL) {
        host_set_sync(now.worker, kind);
    }
}

static void begin_sync(enum recxl_sync kind)
{
    if (now.thread->sync_depth++ == 0) {
        marks_set_sync(kind, 1);
    }
}

void recxl_sys_begin_lock(void)
{
    begin_sync(RECXL_SYNC_LOCK);
}

void recxl_sys_begin_barrier(void)
{
    begin_sync(RECXL_SYNC_BARRIER);
}

/* None is open if the thread is unwinding from an interruption. */
void recxl_sys_end_sync(void)
{
    if (now.thread->sync_depth == 1) {
        marks_set_sync(RECXL_SYNC_NONE, 0);
    } else if (now.thread->sync_depth > 1) {
        now.thread->sync_depth--;
    }
}

void marks_idle(const struct cpu *cpu)
{
    const struct task *task = cpu->host->tasks;
    while (task != NULL && (task->state != TASK_ASLEEP || task->core != host_core(cpu->worker) ||
                            task->thread->sync == RECXL_SYNC_NONE)) {
        task = task->next_of_host;
    }
    host_set_sync(cpu->worker, task != NULL ? task->thread->sync : RECXL_SYNC_NONE);
}

static uint64_t mark_region(enum region_edge edge)
{
    spin_note_effect();
    return host_mark_region(now.worker, edge);
}

void recxl_roi_begin(void)
{
    setup_end();
    recxl_mfence();
    if (region_start_ps != NEVER) {
        mark_region(REGION_IS_DROPPED);
    }
    region_start_ps = mark_region(REGION_BEGINS);
}

void recxl_roi_end(void)
{
    if (region_start_ps != NEVER) {
        recxl_mfence();
        uint64_t span_ps = mark_region(REGION_ENDS) - region_start_ps;
        host_note(now.cpu->host->cn, (struct note){.kind = NOTE_REGION, .value = span_ps});
        region_start_ps = NEVER;
    }
}
