#include "cn_daemon/core/setup.h"
#include "cn_daemon/core/core.h"

#include <inttypes.h>

enum {
    STEP_BYTES = 1 << 20
};

static void send_run(struct recxl_setup *setup, unsigned mn)
{
    struct buffer *bytes = &setup->runs[mn].bytes;
    if (bytes->size > 0) {
        struct note image = {
            .kind = NOTE_IMAGE,
            .node = FIRST_MN + mn,
            .value = setup->runs[mn].offset,
            .bytes = bytes->bytes,
            .size = bytes->size,
        };
        port_note(setup->threads->port, image);
        setup->written += sizeof image;
        bytes->size = 0;
    }
}

/* The bytes are all in one stripe. */
static void write_part(struct recxl_setup *setup, recxl_addr address, const uint8_t *from,
                       size_t size)
{
    struct interleave homes = setup->homes;
    unsigned mn = home_of(homes, line_of(address));
    uint64_t offset = line_address(local_line(homes, line_of(address))) + address % LINE_BYTES;
    if (offset != setup->runs[mn].offset + setup->runs[mn].bytes.size) {
        send_run(setup, mn);
    }
    if (setup->runs[mn].bytes.size == 0) {
        setup->runs[mn].offset = offset;
    }
    buffer_append(&setup->runs[mn].bytes, from, size);
    setup->written += size;
}

void recxl_setup_write(struct recxl_setup *setup, recxl_addr address, const void *from, size_t size)
{
    recxl_addr end = setup->threads->plan.heap_end;
    if (address < RECXL_HEAP_START || address > end || size > end - address) {
        port_note_text(setup->threads->port, NOTE_FAULT,
                       "the set-up wrote %zu bytes at 0x%" PRIx64 ", outside the heap (0x%" PRIx64
                       " to 0x%" PRIx64 ")",
                       size, address, RECXL_HEAP_START, end);
        coroutine_yield(setup->coroutine);
        return;
    }
    uint64_t stripe = (uint64_t)LINE_BYTES << setup->homes.shift;
    for (size_t done = 0; done < size;) {
        size_t part = min_u64(size - done, stripe - ((address + done) & (stripe - 1)));
        write_part(setup, address + done, (const uint8_t *)from + done, part);
        cores_mark_written(setup->threads->cores, line_of(address + done));
        done += part;
        if (setup->written >= STEP_BYTES) {
            coroutine_yield(setup->coroutine);
        }
    }
}

static void run_setup(void *argument)
{
    struct recxl_setup *setup = argument;
    setup->threads->workload->setup(setup->threads->state, setup);
}

void setup_step(struct recxl_setup *setup)
{
    if (setup->coroutine == NULL && setup->threads->workload->setup != NULL) {
        setup->coroutine = coroutine_create(run_setup, setup);
    }
    setup->written = 0;
    bool more = setup->coroutine != NULL && coroutine_resume(setup->coroutine);
    for (unsigned mn = 0; mn < setup->homes.mns; mn++) {
        send_run(setup, mn);
    }
    if (!more) {
        setup_free(setup);
        setup->threads->milestones |= REACHED_SETUP_DONE;
    }
}

void setup_free(struct recxl_setup *setup)
{
    coroutine_destroy(setup->coroutine);
    setup->coroutine = NULL;
    for (unsigned mn = 0; mn < MAX_MNS; mn++) {
        buffer_free(&setup->runs[mn].bytes);
    }
}
