/* Asks the host's caches for what a frame's messages will touch. It has no effect on the model. */
#include "cn_daemon/cache/agent.h"

static void fetch_tags(const struct caches *caches, const struct cache_line *line)
{
    FOR_EACH_BIT (core, cores_caching(line) | line->readers | line->writers | line->prefetchers) {
        if (caches->l1[core].sets != 0) {
            __builtin_prefetch(tags_set(&caches->l1[core], line->number));
        }
        if (caches->l2[core].sets != 0) {
            __builtin_prefetch(tags_set(&caches->l2[core], line->number));
        }
    }
}

/* Each pass needs what the one before has fetched. */
void agent_look_ahead(const struct agent *agent, const struct msg *msgs, size_t count)
{
    const struct map *indexes = &agent->lines.indexes;
    uint32_t numbers[MOST_LOOKED_AHEAD];
    const struct cache_line *lines[MOST_LOOKED_AHEAD];
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        if (msgs[i].opcode <= MSG_BI_RSP_I && indexes->count > 0) {
            numbers[found++] = msgs[i].line;
            __builtin_prefetch(&indexes->slots[map_home_slot(indexes, msgs[i].line)]);
        }
    }
    for (size_t i = 0; i < found; i++) {
        lines[i] = line_table_find(&agent->lines, numbers[i]);
        if (lines[i] != NULL) {
            __builtin_prefetch(lines[i]);
            __builtin_prefetch(&lines[i]->data[LINE_BYTES - 1]);
        }
    }
    for (size_t i = 0; i < found; i++) {
        if (lines[i] != NULL) {
            fetch_tags(&agent->caches, lines[i]);
        }
    }
}
