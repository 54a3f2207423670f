/*
 * The Configuration Manager (the paper's sections V-A and V-B). The CN that gets the switch's MSI
 * leads four rounds, each to every CN or every MN, and starts the next when all have answered.
 *
 *   MSI --> Interrupt --> InitRecov --> SaveLog --> RecovEnd --> MSIDone
 *
 * 1. It keeps nothing that a successor needs, so if it dies any CN can start over with a newer MSI.
 * 2. Every message carries its recovery's epoch (safeguard RECOVERY_EPOCH). A late answer from an
 *    interrupted recovery says nothing about this one, and is dropped.
 */
#include "cn_daemon/recovery/manager.h"

static const struct round {
    enum msg_type request;
    enum msg_type answer;
    unsigned first_id;
} ROUNDS[] = {
    {MSG_INTERRUPT, MSG_INTERRUPT_RESP, 0},
    {MSG_INIT_RECOV, MSG_INIT_RECOV_RESP, FIRST_MN},
    {MSG_SAVE_LOG, MSG_SAVE_LOG_RESP, 0},
    {MSG_RECOV_END, MSG_RECOV_END_RESP, 0},
};

void manager_init(struct manager *manager, struct port *port, const struct config *config)
{
    *manager = (struct manager){.port = port, .all_mns = low_bits(config->cluster.mns)};
}

/* A round's requests share a frame, so all of them are delivered or none. */
static void start_round(struct manager *manager, size_t index)
{
    const struct round *round = &ROUNDS[index];
    struct view *view = &manager->view;
    if (round->request == MSG_RECOV_END) {
        view->placed_epoch = view->epoch;
        view->placed_members = view->members;
    }
    manager->round = index;
    manager->unanswered = round->first_id == FIRST_MN ? manager->all_mns : view->members;
    FOR_EACH_BIT (node, manager->unanswered) {
        struct msg *request = port_send(manager->port, round->request, round->first_id + node, 0);
        request->epoch = view->epoch;
        if (round->request != MSG_SAVE_LOG) {
            view_write(view, request);
        }
    }
}

static void note_placement(struct view *view, uint32_t epoch, uint64_t members)
{
    if (epoch > view->placed_epoch) {
        view->placed_epoch = epoch;
        view->placed_members = members;
    }
}

/*
 * The newest placement is the one of the last recovery that the switch saw end, or one that we have
 * issued since, or one that a dead manager issued, whose RecovEnd the switch delivered before this.
 */
void manager_start(struct manager *manager, const struct msg *msi,
                   const struct placement *installed)
{
    struct view view = view_read(msi);
    if (view.epoch <= manager->view.epoch) {
        return;
    }
    note_placement(&view, manager->view.placed_epoch, manager->view.placed_members);
    note_placement(&view, installed->epoch, installed->members);
    manager->view = view;
    start_round(manager, 0);
}

void manager_take_answer(struct manager *manager, const struct msg *answer)
{
    const struct round *round = &ROUNDS[manager->round];
    if (answer->epoch < manager->view.epoch) {
        return;
    }
    if (answer->opcode != round->answer ||
        !has_bit(manager->unanswered, answer->src - round->first_id)) {
        port_reject(manager->port, answer, "the manager did not ask for it");
        return;
    }
    manager->unanswered &= ~bit(answer->src - round->first_id);
    if (manager->unanswered != 0) {
        return;
    }
    if (manager->round + 1 < COUNT_OF(ROUNDS)) {
        start_round(manager, manager->round + 1);
    } else {
        port_send(manager->port, MSG_MSI_DONE, SWITCH_ID, 0)->epoch = manager->view.epoch;
    }
}
