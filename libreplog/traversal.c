#include "libreplog/traversal.h"

#include "libnode/map.h"

void wanted_write(struct msg *fetch, uint32_t line, uint64_t after_version)
{
    ASSERT(fetch->seq < WANTED_PER_MSG);
    if (fetch->seq == 0) {
        memset(fetch->data, 0, LINE_BYTES);
    }
    uint8_t *item = fetch->data + (size_t)fetch->seq++ * WANTED_BYTES;
    memcpy(item, &line, sizeof line);
    memcpy(item + sizeof line, &after_version, sizeof after_version);
    fetch->mask = low_bits(fetch->seq * WANTED_BYTES);
}

struct wanted wanted_read(const struct msg *fetch, unsigned index)
{
    ASSERT(index < WANTED_PER_MSG);
    struct wanted wanted = {0};
    const uint8_t *item = fetch->data + (size_t)index * WANTED_BYTES;
    memcpy(&wanted.line, item, sizeof wanted.line);
    memcpy(&wanted.after_version, item + sizeof wanted.line, sizeof wanted.after_version);
    wanted.version = wanted.after_version;
    return wanted;
}

/* Later commits have been seen already, so this one only fills the bytes that they left. */
static void merge_earlier(struct wanted *wanted, const struct commit *commit)
{
    if (commit->version > wanted->after_version) {
        line_merge(wanted->data, commit->data, commit->mask & ~wanted->mask);
        wanted->mask |= commit->mask;
        wanted->commits++;
    }
    wanted->version = max_u64(wanted->version, commit->version);
}

void traverse(struct dram_log *log, struct wanted *wanted, size_t count)
{
    struct map indexes = {0};
    for (size_t i = 0; i < count; i++) {
        if (map_get(&indexes, wanted[i].line) == 0) {
            map_put(&indexes, wanted[i].line, (uint32_t)i + 1);
        }
    }
    for (uint32_t age = OPEN_PERIODS; age-- > 0;) {
        const struct buffer *entries = dram_log_period(log, age);
        struct commit commit;
        for (size_t cursor = entries->size; entries_previous(entries, &cursor, &commit);) {
            uint32_t index = map_get(&indexes, commit.line);
            if (index != 0) {
                merge_earlier(&wanted[index - 1], &commit);
            }
        }
    }
    map_free(&indexes);
}
