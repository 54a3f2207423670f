#include "proto/arena.h"

#include <stdalign.h>
#include <stdlib.h>

enum {
    MIN_BLOCK_BYTES = 64 << 10,
    MAX_KEPT_BYTES = 16 << 20, /* so that one burst does not set a daemon's size for good */
};

struct arena_block {
    struct arena_block *older;
    size_t size;
    size_t used;
    alignas(uint64_t) uint8_t bytes[];
};

static void add_block(struct arena *arena, size_t needed)
{
    size_t size = max_u64(max_u64(needed, MIN_BLOCK_BYTES), arena->next_block_bytes);
    struct arena_block *block = mem_resize(NULL, 1, sizeof *block + size);
    *block = (struct arena_block){.older = arena->blocks, .size = size};
    arena->blocks = block;
    arena->next_block_bytes = min_u64(2 * size, MAX_KEPT_BYTES);
}

void *arena_alloc(struct arena *arena, size_t size)
{
    size = (size + alignof(uint64_t) - 1) & ~(alignof(uint64_t) - 1);
    if (arena->blocks == NULL || size > arena->blocks->size - arena->blocks->used) {
        add_block(arena, size);
    }
    struct arena_block *block = arena->blocks;
    block->used += size;
    arena->used_bytes += size;
    return block->bytes + block->used - size;
}

static void free_blocks(struct arena_block *block)
{
    while (block != NULL) {
        struct arena_block *older = block->older;
        free(block);
        block = older;
    }
}

/* Blocks double, so after a few packets the newest holds a whole one. */
void arena_reset(struct arena *arena)
{
    struct arena_block *newest = arena->blocks;
    arena->used_bytes = 0;
    if (newest == NULL || newest->size > MAX_KEPT_BYTES) {
        free_blocks(newest);
        arena->blocks = NULL;
        return;
    }
    free_blocks(newest->older);
    newest->older = NULL;
    newest->used = 0;
}

void arena_free(struct arena *arena)
{
    free_blocks(arena->blocks);
    *arena = (struct arena){0};
}

struct budget {
    struct arena *arena;
    bool exceeded;
};

static void *budget_alloc(void *context, size_t size)
{
    struct budget *budget = context;
    budget->exceeded |= budget->arena->used_bytes + size > MAX_UNPACKED_BYTES;
    return budget->exceeded ? NULL : arena_alloc(budget->arena, size);
}

static void budget_free(void *context, void *memory)
{
    (void)context;
    (void)memory;
}

void *arena_unpack(struct arena *arena, const ProtobufCMessageDescriptor *type,
                   const struct packet *packet, struct error *error)
{
    struct budget budget = {.arena = arena};
    ProtobufCAllocator allocator = {budget_alloc, budget_free, &budget};
    arena_reset(arena);
    void *message = protobuf_c_message_unpack(type, &allocator, packet->size, packet->bytes);
    if (message != NULL) {
        return message;
    }
    if (budget.exceeded) {
        error_set(error, "the %s takes over %zu MiB to decode", type->short_name,
                  MAX_UNPACKED_BYTES >> 20);
    } else {
        error_set(error, "the bytes are not a protobuf %s", type->short_name);
    }
    return NULL;
}
