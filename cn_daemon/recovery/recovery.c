#include "cn_daemon/recovery/recovery.h"

#include "cn_daemon/state.h"

static void answer(struct cn *cn, enum msg_type type, enum recovery_step next)
{
    port_send(&cn->port, type, cn->recovery.manager, 0)->epoch = cn->recovery.view.epoch;
    cn->recovery.step = next;
}

static void interrupt(struct cn *cn, const struct msg *msg)
{
    struct recovery *recovery = &cn->recovery;
    cn->coverage.interrupted[recovery->step]++;
    recovery->view = view_read(msg);
    recovery->manager = msg->src;
    recovery->paused = cn->cores_have_moved = true;
    recovery->step = RECOVERY_FLUSHING;

    /* This has overtaken a RecovEnd, or we have just joined. Others may be in that placement. */
    const struct view *view = &recovery->view;
    if (view->placed_epoch > cn->unit.sender.placement.epoch) {
        unit_place(&cn->unit, view->placed_epoch, view->placed_members);
    }
    if (config_replicates(cn->config)) {
        unit_pause(&cn->unit, view->epoch, view->members);
    }
}

static void clean_unprotected_lines(struct cn *cn)
{
    const struct placement *placement = &cn->unit.sender.placement;
    for (uint32_t name = 1; name <= cn->copies.last_name; name++) {
        struct copy *copy = copy_named(&cn->copies, name);
        if (copy->state == STATE_M &&
            (placement_group(placement, copy->line) & cn->recovery.view.members) == 0) {
            coherence_fire(cn, copy, EVENT_CLEAN, NULL);
            copy->cleaning = true;
            cn->recovery.cleaning++;
        }
    }
}

static void save_log(struct cn *cn)
{
    cn->recovery.step = RECOVERY_SAVING;
    unit_save(&cn->unit);
    if (config_replicates(cn->config) && SAFEGUARD(WRITE_BACK)) {
        clean_unprotected_lines(cn);
    }
}

static void resume(struct cn *cn)
{
    struct recovery *recovery = &cn->recovery;
    unit_place(&cn->unit, recovery->view.epoch, recovery->view.members);
    cn->threads.view = recovery->view;
    recovery->paused = false;
    for (unsigned i = 0; i < cn->core_count; i++) {
        struct recxl_worker *core = &cn->cores[i];
        if (config_replicates(cn->config) && SAFEGUARD(RESEND)) {
            store_buffer_resend(core);
        }
        /* What it waits for may have died. */
        core->recovered = true;
        if (core->waits == WAITS_FOR_CHANGE) {
            core_wake(core, cn->port.now_ps);
        }
    }
    threads_tell_news(cn);
    cores_postpone(cn);
    answer(cn, MSG_RECOV_END_RESP, RECOVERY_NONE);
}

/* Whatever belongs to an older epoch is left over from a recovery that was interrupted. */
void recovery_receive(struct cn *cn, const struct msg *msg)
{
    const struct recovery *recovery = &cn->recovery;
    bool current = msg->epoch == recovery->view.epoch;
    if (msg->epoch < recovery->view.epoch) {
        return;
    }
    if (msg->type == MSG_INTERRUPT && !current) {
        interrupt(cn, msg);
    } else if (msg->type == MSG_SAVE_LOG && current && recovery->step == RECOVERY_FLUSHED) {
        save_log(cn);
    } else if (msg->type == MSG_RECOV_END && current && recovery->step == RECOVERY_SAVED) {
        resume(cn);
    } else {
        port_reject(&cn->port, msg, "the recovery is not at that step");
    }
}

void recovery_progress(struct cn *cn)
{
    const struct recovery *recovery = &cn->recovery;
    if (recovery->step == RECOVERY_FLUSHING &&
        unit_has_all_flushes(&cn->unit, recovery->view.members)) {
        answer(cn, MSG_INTERRUPT_RESP, RECOVERY_FLUSHED);
    } else if (recovery->step == RECOVERY_SAVING && unit_is_saved(&cn->unit) &&
               recovery->cleaning == 0) {
        answer(cn, MSG_SAVE_LOG_RESP, RECOVERY_SAVED);
    }
}

const char *recovery_step_name(enum recovery_step step)
{
    static const char *const NAMES[RECOVERY_STEPS] = {"running", "flushing", "flushed", "saving",
                                                      "saved"};
    return NAMES[step];
}
