#include "cn_daemon/guest/interrupts.h"

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/marks.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/migration.h"
#include "cn_daemon/guest/scheduler.h"

/* A thread that is away has its task here still. One that has yet to start looks by itself. */
void interrupt_receive(struct host *host, uint32_t handle)
{
    for (struct task *task = host->tasks; task != NULL; task = task->next_of_host) {
        if (!task->is_remote && task->thread == thread_in_slot(handle_id(handle))) {
            task->is_interrupted = true;
            task->skips_sleep = true;
            scheduler_notify(host, task);
        }
    }
}

void recxl_sys_interrupt(uint32_t handle)
{
    spin_note_effect();
    recxl_mfence();
    migration_interrupt(now.cpu->host, handle);
}

void recxl_sys_set_alarm(uint64_t due_ps)
{
    now.cpu->host->alarm_ps = due_ps;
    now.cpu->host->next_timer_ps = 0;
}

void interrupt_check_alarm(struct host *host, uint64_t now_ps)
{
    if (host->alarm_ps != 0 && host->alarm_ps <= now.setup_ps + now_ps) {
        host->alarm_ps = 0;
        interrupt_receive(host, handle_of(host, 0));
    } else if (host->alarm_ps != 0 && now.is_timed) {
        host->next_timer_ps = min_u64(host->next_timer_ps, host->alarm_ps - now.setup_ps);
    }
}

/* A handler may never return, so the time that it takes is outside any lock's. */
void recxl_sys_take_interruption(void)
{
    struct thread *thread = now.thread;
    if (!now.cpu->task->is_interrupted || thread->libc_depth > 0) {
        return;
    }
    enum recxl_sync kind = thread->sync;
    unsigned depth = thread->sync_depth;
    now.cpu->task->is_interrupted = false;
    thread->was_ever_interrupted = true;
    spin_note_effect();
    marks_set_sync(RECXL_SYNC_NONE, 0);
    recxl_program_interrupted();
    marks_set_sync(kind, depth);
}

/* The thread may be between its look at what a handler changes and a wait, so that must end too. */
void interrupt_take_if_due(void)
{
    if (interrupt_is_due()) {
        recxl_sys_take_interruption();
        now.thread->ends_next_wait = true;
    }
}

bool interrupt_ends_wait(void)
{
    struct thread *thread = now.thread;
    bool ends =
        thread->ends_next_wait || (now.cpu->task->is_interrupted && thread->libc_depth == 0);
    thread->ends_next_wait = false;
    return ends;
}
