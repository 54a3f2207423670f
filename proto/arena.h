/* The memory for protobuf-c's structs, which is used again for each packet. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "libnode/buffer.h"
#include "proto/packet.h"

/* All zeroes is an empty arena. */
struct arena {
    struct arena_block *blocks; /* newest first */
    size_t used_bytes;          /* since the last reset */
    size_t next_block_bytes;
};

/* Returns unset memory. */
void *arena_alloc(struct arena *arena, size_t size) __attribute__((returns_nonnull));
/* Ends the life of all that was allocated. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);

/* Resets the arena and unpacks the body into it. NULL if that is malformed or takes too much. */
void *arena_unpack(struct arena *arena, const ProtobufCMessageDescriptor *type,
                   const struct packet *packet, struct error *error);
