/*
 * What every live CN does in a recovery (the paper's section V-B). The manager asks for each step:
 *
 *   Interrupt   stop workers and commits, and flush VALs; answer once every member's flush is in
 *   SaveLog     dump the whole log, and write back dirty lines that have no replica left
 *   RecovEnd    take the new placement, send the open REPLs again, and go on
 *
 * 1. To pause is to stop committing (safeguard PAUSE), so the logs that are searched and saved are
 *    complete. Coherence goes on. The paper waits for all outstanding requests instead, which
 *    cannot end when one of them waits for the dead CN.
 * 2. A survivor's dirty line has lost replicas too. Saving every log puts its commits at the home.
 *    If its whole group has died no log has them, so it is written back (safeguard WRITE_BACK).
 * 3. A store whose REPL is out has not committed, so it may be sent again, to its new group
 *    (safeguard RESEND). Without that it could wait for ever for a dead replica's REPL_ACK.
 * 4. No step destroys what an earlier one needs, until RecovEnd, when every log has been saved.
 *    So a newer Interrupt may start over from any step.
 */
#include "cn_daemon/recovery/recovery.h"

#include "cn_daemon/cache/agent.h"
#include "cn_daemon/core/threads.h"
#include "libreplog/unit.h"

static void answer(struct recovery *recovery, enum msg_type type, enum recovery_step next)
{
    port_send(recovery->unit->port, type, recovery->manager, 0)->epoch = recovery->view.epoch;
    recovery->step = next;
}

static void interrupt(struct recovery *recovery, const struct msg *msg)
{
    struct unit *unit = recovery->unit;
    recovery->interrupted_counts[recovery->step]++;
    recovery->view = view_read(msg);
    recovery->manager = msg->src;
    recovery->step = RECOVERY_FLUSHING;
    cores_pause(recovery->threads->cores);

    /* This has overtaken a RecovEnd, or we have just joined. Others may be in that placement. */
    const struct view *view = &recovery->view;
    if (view->placed_epoch > unit->sender.placement.epoch) {
        unit_place(unit, view->placed_epoch, view->placed_members);
    }
    if (config_replicates(unit->config)) {
        unit_pause(unit, view->epoch, view->members);
    }
}

static void save_log(struct recovery *recovery)
{
    const struct placement *placement = &recovery->unit->sender.placement;
    recovery->step = RECOVERY_SAVING;
    unit_save(recovery->unit);
    struct cache_line *line;
    for (uint32_t cursor = 0; config_replicates(recovery->unit->config) &&
                              (line = agent_next_dirty(recovery->agent, &cursor)) != NULL;) {
        if ((placement_group(placement, line->number) & recovery->view.members) == 0) {
            agent_clean(recovery->agent, line);
        }
    }
}

static void resume(struct recovery *recovery)
{
    unit_place(recovery->unit, recovery->view.epoch, recovery->view.members);
    recovery->threads->view = recovery->view;
    cores_resume(recovery->threads->cores);
    threads_tell_news(recovery->threads);
    answer(recovery, MSG_RECOV_END_RESP, RECOVERY_NONE);
}

void recovery_receive(struct recovery *recovery, const struct msg *msg)
{
    bool current = msg->epoch == recovery->view.epoch;
    if (msg->epoch < recovery->view.epoch) {
        return; /* from a recovery that was interrupted */
    }
    if (msg->opcode == MSG_INTERRUPT && !current) {
        interrupt(recovery, msg);
    } else if (msg->opcode == MSG_SAVE_LOG && current && recovery->step == RECOVERY_FLUSHED) {
        save_log(recovery);
    } else if (msg->opcode == MSG_RECOV_END && current && recovery->step == RECOVERY_SAVED) {
        resume(recovery);
    } else {
        port_reject(recovery->unit->port, msg, "the recovery is not at that step");
    }
}

void recovery_progress(struct recovery *recovery)
{
    if (recovery->step == RECOVERY_FLUSHING &&
        unit_has_all_flushes(recovery->unit, recovery->view.members)) {
        answer(recovery, MSG_INTERRUPT_RESP, RECOVERY_FLUSHED);
    } else if (recovery->step == RECOVERY_SAVING && unit_is_saved(recovery->unit) &&
               recovery->agent->cleaning == 0) {
        answer(recovery, MSG_SAVE_LOG_RESP, RECOVERY_SAVED);
    }
}

const char *recovery_step_name(enum recovery_step step)
{
    static const char *const NAMES[RECOVERY_STEPS] = {"running", "flushing", "flushed", "saving",
                                                      "saved"};
    return NAMES[step];
}
