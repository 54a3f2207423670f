/*
 * Write-through (the paper's section VI). The home persists each store before the next may leave
 * the buffer, so a CN's death can take at most one store of each core, which nobody else has seen.
 *
 *   own the line --> commit, MemWrPtl --> Cmp --> dequeue
 */
#include "cn_daemon/core/variant.h"

/* The line is not writable while its write is out, so the second call follows the Cmp. */
static void when_owned(struct store_buffer *buffer)
{
    if (store_buffer_sent(buffer) == 0) {
        store_buffer_write_through(buffer);
    } else {
        store_buffer_dequeue(buffer);
    }
}

const struct variant wt_variant = {.when_owned = when_owned, .forwards_each_store = true};
