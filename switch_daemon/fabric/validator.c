#include "switch_daemon/fabric/validator.h"

#include "libreplog/entry.h"
#include "libworker/worker.h"
#include "switch_daemon/state.h"

/* No queue in the model is this long, and adding it to a time cannot overflow. */
#define MAX_AHEAD_PS (100000 * PS_PER_S)

/* Each of these functions returns what is wrong with the message, or NULL. */
static const char *view_fault(const struct sw *sw, const struct msg *msg)
{
    struct view view = view_read(msg);
    uint64_t others = ~low_bits(sw->config->cluster.cns);
    bool fits = view.members != 0 && view.placed_members != 0 &&
                ((view.members | view.placed_members) & others) == 0 &&
                view.placed_epoch <= view.epoch;
    FOR_EACH_BIT (cn, ~others) {
        fits &= view.generations[cn] <= sw->membership.view.generations[cn];
    }
    return fits ? NULL : "its view does not fit the cluster";
}

static const char *field_fault(const struct sw *sw, const struct msg *msg)
{
    if (msg->opcode <= MSG_BI_RSP_I &&
        FIRST_MN + home_of(sw->homes, msg->line) != (is_mn(msg->src) ? msg->src : msg->dst)) {
        return "that MN is not the line's home";
    }
    switch (msg->opcode) {
    case MSG_INTERRUPT:
    case MSG_INIT_RECOV:
    case MSG_RECOV_END:
        return view_fault(sw, msg);
    case MSG_REPL:
    case MSG_MEM_WR_PTL:
        if (msg->byte_mask == 0) {
            return "it writes no byte";
        }
        break;
    default:
        break;
    }
    return msg->version > MAX_VERSION ? "its version is out of range" : NULL;
}

static const char *msg_fault(const struct sw *sw, const struct member *member,
                             const struct msg *msg)
{
    if (msg->src != member->id) {
        return "it has another node's id as its source";
    }
    if (!msg_route_is_legal(msg) ||
        (msg->dst != SWITCH_ID && !cluster_has_node(sw->config, msg->dst))) {
        return "it cannot go to that node";
    }
    if (msg->time_ps > sw->now_ps + MAX_AHEAD_PS || (!sw->wall && msg->time_ps < sw->start_ps)) {
        return "its time is out of range";
    }
    if (msg->core >= sw->config->cluster.cores) {
        return "it has an unknown core";
    }
    if (line_address(msg->line) >= config_heap_bytes(sw->config)) {
        return "its address is outside the heap";
    }
    if (msg->epoch > sw->membership.view.epoch) {
        return "its epoch has not begun";
    }
    return field_fault(sw, msg);
}

static bool sync_note_fits(const struct config *config, const struct note *note)
{
    struct sync_message message;
    if (note->size != sizeof message) {
        return false;
    }
    memcpy(&message, note->bytes, sizeof message);
    return message.call.op < SYNC_ANSWER && message.life.cn < config->cluster.cns &&
           message.state.holder_life.cn < config->cluster.cns;
}

/* The switch and the MNs use a note's `node` and `value` as indexes and offsets. */
static bool note_fits(const struct sw *sw, const struct member *member, const struct note *note)
{
    const struct config *config = sw->config;
    uint64_t mn_bytes =
        config_heap_bytes(config) / config->cluster.mns + config->memory.interleave_bytes;
    uint64_t threads =
        config->cluster.cns * config->cluster.cores * (config_max_rejoins(config) + 1);
    switch (note->kind) {
    case NOTE_IMAGE:
        return is_cn(member->id) && sw->run.phase == PHASE_SETUP && is_mn(note->node) &&
               cluster_has_node(config, note->node) && note->value <= mn_bytes &&
               note->size <= mn_bytes - note->value;
    case NOTE_REPORT:
        return is_cn(member->id) && note->value <= threads && note->size <= RECXL_MAX_REPORT;
    case NOTE_GUEST_MESSAGE:
        return is_cn(member->id) && note->node < config->cluster.cns;
    case NOTE_SYNC:
        return is_cn(member->id) && sync_note_fits(config, note);
    case NOTE_EXIT:
        return is_cn(member->id) && note->value <= UINT8_MAX;
    case NOTE_REGION_EDGE:
        return is_cn(member->id) && note->node < REGION_EDGES &&
               note->value <= member->up.horizon_ps;
    case NOTE_TALLY:
        return is_cn(member->id) && note->node < TALLY_SPANS &&
               note->size == tally_bytes(config->cluster.cores);
    case NOTE_UNVOUCHED:
        return is_mn(member->id) && note->value < MAX_LINES;
    case NOTE_DIGEST:
        return is_mn(member->id);
    default:
        return note->kind < NOTE_KINDS;
    }
}

/* In lock-step, a node may answer only a frame that it was sent, and not run past the window. */
static bool times_fit(const struct sw *sw, const struct member *member)
{
    const struct frame *up = &member->up;
    if (sw->wall) {
        return up->horizon_ps <= sw->now_ps + MAX_AHEAD_PS && up->answered <= member->frames_sent &&
               up->answered >= member->frames_answered;
    }
    return member_owes(member) && up->horizon_ps <= sw->now_ps &&
           (up->next_ps == NEVER || up->next_ps <= sw->now_ps + MAX_AHEAD_PS);
}

bool validate_frame(const struct sw *sw, const struct member *member, struct error *error)
{
    const struct frame *up = &member->up;
    /*
     * This is the fence: a CN that has been declared dead may still be running, and is not heard.
     */
    if ((SAFEGUARD(FENCE) && (!member->live || member->lost)) || !times_fit(sw, member)) {
        return error_set(error, "a frame out of turn, or with impossible times");
    }
    for (size_t i = 0; i < up->msg_count; i++) {
        const char *fault = msg_fault(sw, member, &up->msgs[i]);
        if (fault != NULL) {
            return error_set(error, "an impossible %s: %s", msg_name(up->msgs[i].opcode), fault);
        }
    }
    struct note note;
    for (size_t cursor = 0; notes_next(&up->notes, &cursor, &note);) {
        if (!note_fits(sw, member, &note)) {
            return error_set(error, "an impossible note of kind %" PRIu32, note.kind);
        }
    }
    return true;
}
