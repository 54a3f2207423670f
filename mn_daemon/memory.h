/* An MN's memory and what its directory knows of each line. Both take room only where used. */
#pragma once

#include "mn_daemon/dram.h"

struct line_info {
    uint64_t holders;      /* the CNs that have the line, or have been granted it */
    uint64_t version : 48; /* of the bytes in memory */
    uint64_t owned : 1;    /* the one holder may write */
    uint64_t busy : 1;     /* a request waits */
    uint64_t seen : 1;     /* the journal has the line's first contents */
    uint64_t changed : 1;  /* since the last checkpoint */
};

struct page;

struct memory {
    struct port *port;
    struct dram dram;
    struct interleave map;
    unsigned home;
    struct page *pages;
    size_t page_count;
    uint32_t *changed;
    size_t changed_count;
    size_t changed_capacity;
};

void memory_init(struct memory *memory, struct port *port, const struct config *config);
void memory_free(struct memory *memory);

/* Set-up: `offset` counts this MN's bytes only. */
void memory_load_image(struct memory *memory, uint64_t offset, const uint8_t *bytes, size_t size);

/* Stays where it is for the life of the MN. */
struct line_info *memory_info(struct memory *memory, uint32_t line);
/* Only asks the host's caches for the line and its entry. */
void memory_prefetch(const struct memory *memory, uint32_t line);
void memory_read(const struct memory *memory, uint32_t line, uint8_t *data);
void memory_write(struct memory *memory, uint32_t line, uint64_t version, uint64_t mask,
                  const uint8_t *data);

/* Finds the next line that any of `cns` holds. *cursor starts at 0. */
bool memory_next_held(struct memory *memory, uint64_t cns, uint64_t *cursor, uint32_t *line);

/* Shows the checker what has changed. Only lines last written by `live_cns` may be stale. */
void memory_checkpoint(struct memory *memory, uint64_t live_cns);
uint64_t memory_digest(const struct memory *memory);
