#include "cn_daemon/lookahead.h"

#include "cn_daemon/state.h"

enum {
    MOST_MESSAGES = 256 /* more would push the first ones' lines out again */
};

static void fetch_tags(const struct cn *cn, const struct copy *copy)
{
    FOR_EACH_BIT (core, cores_caching(copy) | copy->readers | copy->writers | copy->prefetchers) {
        if (cn->caches.l1[core].sets != 0) {
            __builtin_prefetch(tags_set(&cn->caches.l1[core], copy->line));
        }
        if (cn->caches.l2[core].sets != 0) {
            __builtin_prefetch(tags_set(&cn->caches.l2[core], copy->line));
        }
    }
}

/* Each pass needs what the one before has fetched. */
void lookahead(const struct cn *cn, const struct frame *down)
{
    const struct map *names = &cn->copies.names;
    uint32_t lines[MOST_MESSAGES];
    const struct copy *copies[MOST_MESSAGES];
    size_t count = 0;
    for (size_t i = 0; i < min_u64(down->msg_count, MOST_MESSAGES); i++) {
        const struct msg *msg = &down->msgs[i];
        if (msg->type <= MSG_BI_RSP_I && names->count > 0) {
            lines[count++] = msg->line;
            __builtin_prefetch(&names->slots[map_home_slot(names, msg->line)]);
        } else if (msg->type == MSG_REPL || msg->type == MSG_VAL) {
            intake_prefetch(&cn->unit.intake, msg);
        }
    }
    for (size_t i = 0; i < count; i++) {
        copies[i] = copy_find(&cn->copies, lines[i]);
        if (copies[i] != NULL) {
            __builtin_prefetch(copies[i]);
            __builtin_prefetch(&copies[i]->data[LINE_BYTES - 1]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (copies[i] != NULL) {
            fetch_tags(cn, copies[i]);
        }
    }
}
