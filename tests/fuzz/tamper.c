#include "tests/fuzz/tamper.h"

struct place {
    size_t offset;
    size_t size;
};

#define PLACE(type, member) {offsetof(struct type, member), sizeof((struct type *)0)->member}

static const struct place MSG_PLACES[] = {
    PLACE(msg, time_ps), PLACE(msg, src),  PLACE(msg, dst),  PLACE(msg, flags), PLACE(msg, core),
    PLACE(msg, epoch),   PLACE(msg, line), PLACE(msg, tag),  PLACE(msg, seq),   PLACE(msg, stamp),
    PLACE(msg, version), PLACE(msg, mask), PLACE(msg, data),
};

static const struct place FRAME_PLACES[] = {
    PLACE(frame, horizon_ps), PLACE(frame, answered),   PLACE(frame, next_ps),
    PLACE(frame, done_ps),    PLACE(frame, milestones), PLACE(frame, counters),
};

/* The last of the places is an array of words, which the fields from `last` on index. */
static void change(const struct tamper *tamper, void *object, const struct place *places,
                   size_t last, size_t field)
{
    struct place place = places[min_u64(field, last)];
    if (field >= last) {
        place = (struct place){place.offset + (field - last) * WORD_BYTES, WORD_BYTES};
    }
    uint64_t value = 0;
    if (tamper->replaces % 2 == 0) {
        memcpy(&value, (uint8_t *)object + place.offset, place.size);
    }
    value += tamper->value;
    memcpy((uint8_t *)object + place.offset, &value, place.size);
}

static void change_msg(const struct tamper *tamper, struct msg *msg)
{
    change(tamper, msg, MSG_PLACES, FIELD_DATA, tamper->field % MSG_FIELDS);
}

static void add_note(const struct tamper *tamper, struct frame *up)
{
    uint8_t bytes[UINT8_MAX];
    memset(bytes, tamper->replaces, sizeof bytes);
    notes_add(&up->notes,
              (struct note){tamper->type, tamper->node, tamper->value, tamper->field, bytes});
}

static void act(const struct tamper *tamper, struct frame *up, size_t index)
{
    struct msg copy = up->msgs[index];
    switch (tamper->action % TAMPER_ACTIONS) {
    case TAMPER_CHANGE:
        change_msg(tamper, &up->msgs[index]);
        break;
    case TAMPER_FORGE:
        copy.opcode = tamper->type % MSG_TYPES;
        copy.dst = tamper->node;
        __attribute__((fallthrough));
    case TAMPER_REPEAT:
        change_msg(tamper, &copy);
        *frame_add_msg(up) = copy;
        break;
    case TAMPER_DROP:
        memmove(&up->msgs[index], &up->msgs[index + 1], (--up->msg_count - index) * sizeof copy);
        break;
    case TAMPER_NOTE:
        add_note(tamper, up);
        break;
    default:
        change(tamper, up, FRAME_PLACES, FRAME_COUNTER, tamper->field % FRAME_FIELDS);
    }
}

/* A blank message stands in for the trigger. Only one that is forged from it stays. */
static void act_on_frame(const struct tamper *tamper, unsigned id, struct frame *up)
{
    size_t index = up->msg_count;
    *frame_add_msg(up) = (struct msg){.time_ps = up->horizon_ps, .src = (uint8_t)id};
    act(tamper, up, index);
    if (up->msg_count > index) {
        act(&(struct tamper){.action = TAMPER_DROP}, up, index);
    }
}

static bool is_due(struct tamper *tamper)
{
    tamper->spent = tamper->skip-- == 0;
    return tamper->spent;
}

bool tamper_with(struct tamper *tamper, unsigned id, struct frame *up)
{
    unsigned trigger = tamper->trigger % (ANY_FRAME + 1);
    if (tamper->spent) {
        return false;
    }
    if (trigger == ANY_FRAME && is_due(tamper)) {
        act_on_frame(tamper, id, up);
    }
    for (size_t i = 0; i < up->msg_count && !tamper->spent; i++) {
        if (up->msgs[i].opcode == trigger && is_due(tamper)) {
            act(tamper, up, i);
        }
    }
    return tamper->spent;
}
