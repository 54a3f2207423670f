#include "libreplog/traversal.h"

#include "libnode/map.h"

void wanted_write(struct msg *fetch, uint32_t line, uint64_t after_version)
{
    ASSERT(fetch->wanted_count < WANTED_PER_MSG);
    fetch->wanted[fetch->wanted_count++] = (struct msg_wanted){line, after_version};
    fetch->byte_mask = low_bits(fetch->wanted_count * WANTED_BYTES);
}

struct wanted wanted_read(const struct msg *fetch, unsigned index)
{
    ASSERT(index < WANTED_PER_MSG);
    struct msg_wanted item = fetch->wanted[index];
    return (struct wanted){item.line, item.after_version, .version = item.after_version};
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
