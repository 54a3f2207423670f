#include "mn_daemon/memory.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    PAGE_LINES = 64,
    PAGE_BYTES = PAGE_LINES * LINE_BYTES,
};

struct page {
    uint8_t *bytes;         /* NULL while all are zero */
    struct line_info *info; /* NULL until a CN asks for one of the lines */
};

static const uint8_t ZERO_PAGE[PAGE_BYTES];

void memory_init(struct memory *memory, struct port *port, const struct config *config)
{
    *memory = (struct memory){
        .port = port,
        .dram = {port, .bytes_per_s = config->memory.bandwidth_bytes_per_s},
        .map = interleave_of(config->cluster.mns, config->memory.interleave_bytes),
        .home = port->id - FIRST_MN,
    };
}

void memory_free(struct memory *memory)
{
    for (size_t i = 0; i < memory->page_count; i++) {
        free(memory->pages[i].bytes);
        free(memory->pages[i].info);
    }
    free(memory->pages);
    free(memory->changed);
}

static struct page *page_at(struct memory *memory, size_t index)
{
    if (UNLIKELY(index >= memory->page_count)) {
        size_t old_count = memory->page_count;
        memory->pages =
            mem_grow(memory->pages, &memory->page_count, index + 1, sizeof(struct page));
        memset(memory->pages + old_count, 0,
               (memory->page_count - old_count) * sizeof(struct page));
    }
    return &memory->pages[index];
}

static uint8_t *writable_byte(struct memory *memory, uint64_t offset)
{
    struct page *page = page_at(memory, offset / PAGE_BYTES);
    if (page->bytes == NULL) {
        page->bytes = mem_alloc(1, PAGE_BYTES);
    }
    return page->bytes + offset % PAGE_BYTES;
}

static const uint8_t *line_bytes(const struct memory *memory, uint32_t line)
{
    size_t local = local_line(memory->map, line);
    size_t index = local / PAGE_LINES;
    if (index >= memory->page_count || memory->pages[index].bytes == NULL) {
        return ZERO_PAGE;
    }
    return memory->pages[index].bytes + local % PAGE_LINES * LINE_BYTES;
}

void memory_load_image(struct memory *memory, uint64_t offset, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        size_t part = min_u64(size - done, PAGE_BYTES - (offset + done) % PAGE_BYTES);
        memcpy(writable_byte(memory, offset + done), bytes + done, part);
        done += part;
    }
}

static void journal_line(struct memory *memory, enum journal_kind kind, uint32_t line,
                         uint64_t version)
{
    struct journal_record record = {
        .kind = kind,
        .line = line,
        .version = version,
        .mask = WHOLE_LINE,
    };
    port_journal(memory->port, record, line_bytes(memory, line));
}

struct line_info *memory_info(struct memory *memory, uint32_t line)
{
    uint32_t local = local_line(memory->map, line);
    struct page *page = page_at(memory, local / PAGE_LINES);
    if (UNLIKELY(page->info == NULL)) {
        page->info = mem_alloc(PAGE_LINES, sizeof *page->info);
    }
    struct line_info *info = &page->info[local % PAGE_LINES];
    if (UNLIKELY(!info->seen)) {
        info->seen = true;
        journal_line(memory, JOURNAL_BASE, line, 0);
    }
    return info;
}

void memory_prefetch(const struct memory *memory, uint32_t line)
{
    uint32_t local = local_line(memory->map, line);
    const struct page *page =
        local / PAGE_LINES < memory->page_count ? &memory->pages[local / PAGE_LINES] : NULL;
    if (page != NULL && page->info != NULL && page->bytes != NULL) {
        __builtin_prefetch(&page->info[local % PAGE_LINES]);
        __builtin_prefetch(page->bytes + (size_t)(local % PAGE_LINES) * LINE_BYTES);
        __builtin_prefetch(page->bytes + (size_t)(local % PAGE_LINES + 1) * LINE_BYTES - 1);
    }
}

void memory_read(const struct memory *memory, uint32_t line, uint8_t *data)
{
    memcpy(data, line_bytes(memory, line), LINE_BYTES);
}

void memory_write(struct memory *memory, uint32_t line, uint64_t version, uint64_t mask,
                  const uint8_t *data)
{
    struct line_info *info = memory_info(memory, line);
    uint8_t *bytes = writable_byte(memory, line_address(local_line(memory->map, line)));
    if (mask == WHOLE_LINE) {
        memcpy(bytes, data, LINE_BYTES);
    } else {
        line_merge(bytes, data, mask);
    }
    info->version = version;
    if (!info->changed && memory->port->journal != NULL) {
        info->changed = true;
        *MEM_PUSH(memory->changed, memory->changed_count, memory->changed_capacity) = line;
    }
}

bool memory_next_held(struct memory *memory, uint64_t cns, uint64_t *cursor, uint32_t *line)
{
    while (*cursor / PAGE_LINES < memory->page_count) {
        const struct line_info *info = memory->pages[*cursor / PAGE_LINES].info;
        uint64_t local = *cursor;
        *cursor += info == NULL ? PAGE_LINES : 1;
        if (info != NULL && (info[local % PAGE_LINES].holders & cns) != 0) {
            *line = global_line(memory->map, memory->home, (uint32_t)local);
            return true;
        }
    }
    return false;
}

void memory_checkpoint(struct memory *memory, uint64_t live_cns)
{
    for (size_t i = 0; i < memory->changed_count; i++) {
        struct line_info *info = memory_info(memory, memory->changed[i]);
        info->changed = false;
        journal_line(memory, JOURNAL_IMAGE, memory->changed[i], info->version);
    }
    memory->changed_count = 0;
    struct journal_record checkpoint = {.kind = JOURNAL_CHECKPOINT, .version = live_cns};
    port_journal(memory->port, checkpoint, NULL);
}

/* A page of zeroes counts for nothing, whether it was ever written or not. */
uint64_t memory_digest(const struct memory *memory)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < memory->page_count; i++) {
        const uint8_t *bytes = memory->pages[i].bytes;
        if (bytes != NULL && memcmp(bytes, ZERO_PAGE, PAGE_BYTES) != 0) {
            digest += XXH3_64bits_withSeed(bytes, PAGE_BYTES, i);
        }
    }
    return digest;
}
