/*
 * Two rings of bytes in memory that only the switch and one node share, one for each direction.
 *
 * 1. A writer publishes its count after the bytes, so a death at any instruction exposes only bytes
 *    that were wholly written. No lock is ever held, so it blocks nobody either.
 * 2. Each side keeps its own counts in private, checks the peer's before use, and copies bytes out
 *    before anything parses them. The memory's size is sealed. So whatever a peer writes there can
 *    spoil only this one link.
 * 3. A side that is about to sleep sets a flag and then looks once more; the other side moves its
 *    count and then looks at the flag. All four accesses are sequentially consistent, so one of the
 *    two sees the other, and no wake-up is lost.
 *
 * A wake-up is a write to the sleeper's bell, an eventfd, which an event loop can watch. A side
 * with nothing else to watch can wait on a futex instead, which is cheaper. While both sides are
 * awake, bytes pass with no system call.
 */
#pragma once

#include <stdalign.h>
#include <stdatomic.h>

#include "libnode/buffer.h"

enum {
    RING_BYTES = 64 << 10,
    HOST_LINE_BYTES = 64,
};

enum reader_state {
    READER_AWAKE,
    READER_LISTENS,
    READER_ON_FUTEX,
};

struct ring {
    alignas(HOST_LINE_BYTES) _Atomic uint64_t written;
    _Atomic uint32_t reader_state;
    alignas(HOST_LINE_BYTES) _Atomic uint64_t taken;
    _Atomic uint32_t writer_waits;
    alignas(HOST_LINE_BYTES) uint8_t bytes[RING_BYTES];
};

_Static_assert(sizeof(struct ring) == RING_BYTES + 2 * HOST_LINE_BYTES, "two programs share it");
_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "a lock would be private to one process");

/* One side's view. All zeroes is no rings. */
struct rings {
    struct ring *in;
    struct ring *out;
    uint64_t taken;   /* from `in` */
    uint64_t written; /* to `out` */
    int bell;
    int peer_bell;
    bool is_corrupt; /* the peer has published an impossible count */
};

/* The descriptors by which a node gets its side. */
enum ring_file {
    RING_MEMORY,
    RING_NODE_BELL,
    RING_SWITCH_BELL,
    RING_FILES
};

/* Makes the switch's side. The caller closes files[RING_MEMORY]. Sets errno if it fails. */
bool rings_create(struct rings *rings, int files[RING_FILES]);
/* Makes the node's side. Takes over the descriptors, even if it fails. */
bool rings_attach(struct rings *rings, const int files[RING_FILES]);
void rings_close(struct rings *rings);

/* Appends all that has come, and returns how much that was. */
size_t rings_read(struct rings *rings, struct buffer *to);
/* Returns how much fitted. If that is not all, the bell rings once there is room again. */
size_t rings_write(struct rings *rings, const uint8_t *bytes, size_t size);

/* Waits for input, for less than a second, and returns whether there is any. */
bool rings_futex_wait(struct rings *rings, uint64_t limit_ns);

static inline bool rings_have_input(const struct rings *rings)
{
    return atomic_load(&rings->in->written) != rings->taken || rings->is_corrupt;
}

static inline bool rings_have_room(const struct rings *rings)
{
    return rings->written - atomic_load(&rings->out->taken) != RING_BYTES;
}

/* Asks for the bell at the next input. Call rings_have_input after this, and before sleeping. */
static inline void rings_listen(struct rings *rings)
{
    atomic_store(&rings->in->reader_state, READER_LISTENS);
}

static inline void rings_stop_listening(struct rings *rings)
{
    atomic_store_explicit(&rings->in->reader_state, READER_AWAKE, memory_order_relaxed);
}
