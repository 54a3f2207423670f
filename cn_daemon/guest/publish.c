#include "cn_daemon/guest/publish.h"

#include <errno.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/migration.h"

/* A region is named by its top, in units from the heap's start. 0 is none. */
static recxl_addr top_of(uint16_t region)
{
    return RECXL_HEAP_START + now.data_bytes + STACK_BYTES + region * REGION_UNIT;
}

static recxl_addr entry_of(uint32_t id)
{
    return RECXL_HEAP_START + now.data_bytes + now.heap_bytes + id * sizeof(uint16_t);
}

bool publish_translate(uintptr_t pointer, recxl_addr *address)
{
    uint32_t id;
    if (!is_in_second_stack(pointer, &id)) {
        return false;
    }
    const uint16_t *regions = now.cpu->host->regions;
    if (regions[id] == 0) {
        return false;
    }
    *address = top_of(regions[id]) - (slot_of(id) + SLOT_ESCAPE_TOP - pointer);
    return true;
}

bool publish_look_up(uintptr_t pointer, recxl_addr *address)
{
    uint32_t id;
    if (!is_in_second_stack(pointer, &id) || !now.is_timed) {
        return false;
    }
    memory_prepare();
    uint16_t region = (uint16_t)recxl_load(now.worker, entry_of(id), sizeof region);
    if (region != 0) {
        now.cpu->host->regions[id] = region;
    }
    if (publish_translate(pointer, address)) {
        return true;
    }
    fault_check_slot(pointer);
    thread_in_slot(id)->stays_private = true;
    return false;
}

void publish_learn(struct host *host, uint32_t id, uint16_t region)
{
    host->regions[id] = region;
    if (!map_zeroes(slot_of(id) + SLOT_ESCAPE_TOP - STACK_BYTES, STACK_BYTES, PROT_NONE,
                    MAP_FIXED)) {
        fault_end_process("cannot close a thread's locals: %s", strerror(errno));
    }
}

void publish_enter(const struct thread *thread)
{
    uintptr_t slot = slot_of(handle_id(thread->handle));
    uintptr_t shared_bytes = thread->region != 0 ? SLOT_ESCAPE_TOP : 0;
    bool can_publish = thread->region == 0 && !thread->stays_private && !thread_is_main(thread);
    now.own_start = now.is_timed ? slot + shared_bytes : 0;
    now.own_bytes = now.is_timed ? SLOT_BYTES - shared_bytes : UINTPTR_MAX;
    now.unpublished_start = slot + SLOT_ESCAPE_TOP - STACK_BYTES;
    now.unpublished_bytes = can_publish ? STACK_BYTES : 0;
}

void publish_release(struct host *host, const struct thread *thread)
{
    if (thread->region != 0 && host->free_region_count < MAX_FREE_REGIONS) {
        host->free_regions[host->free_region_count++] = thread->region;
    }
}

/* It takes fresh room just as the support library's malloc does. 0 if the heap is full. */
static uint16_t take_region(void)
{
    struct host *host = now.cpu->host;
    if (host->free_region_count > 0) {
        return host->free_regions[--host->free_region_count];
    }
    recxl_addr counter;
    shared_address((uintptr_t)&recxl_heap_used, &counter);
    for (uint64_t used = recxl_load(now.worker, counter, sizeof used), seen;; used = seen) {
        uint64_t region = (used + STACK_BYTES + REGION_UNIT - 1) / REGION_UNIT;
        if (region * REGION_UNIT > recxl_sys_heap_bytes() || region > UINT16_MAX) {
            return 0;
        }
        seen = recxl_compare_swap(now.worker, counter, sizeof used, used, region * REGION_UNIT);
        if (seen == used) {
            return (uint16_t)region;
        }
    }
}

/* If there is no room, the pointer may yet never be used on another CN, so the run goes on. */
void publish_stack(void)
{
    struct thread *thread = now.thread;
    uint32_t id = handle_id(thread->handle);
    spin_note_effect();
    memory_spend();
    uint16_t region = thread->stays_private ? 0 : take_region();
    size_t bytes = slot_of(id) + SLOT_ESCAPE_TOP - recxl_escape_top;
    if (region != 0) {
        recxl_write(now.worker, top_of(region) - bytes, pointer_to(recxl_escape_top), bytes);
    }
    thread->stays_private |= region == 0;
    if (!thread->stays_private) {
        thread->region = region;
        publish_learn(now.cpu->host, id, region);
        migration_tell_region(now.cpu->host, thread);
        recxl_store(now.worker, entry_of(id), sizeof region, region);
    }
    publish_enter(thread);
}

void recxl_publish(uint64_t word)
{
    if ((word & low_bits(48)) - now.unpublished_start < now.unpublished_bytes) {
        memory_prepare();
        publish_word(word);
    }
}

void publish_bytes(uintptr_t to, const void *bytes, size_t size)
{
    size_t offsets[] = {0, -to % sizeof(uint64_t)};
    for (size_t i = 0; i < (offsets[1] != 0 ? 2U : 1U) && now.unpublished_bytes != 0; i++) {
        for (size_t at = offsets[i]; at + sizeof(uint64_t) <= size; at += sizeof(uint64_t)) {
            uint64_t word;
            memcpy(&word, (const uint8_t *)bytes + at, sizeof word);
            publish_word(word);
        }
    }
}
