#include "cn_daemon/guest/pages.h"

#include <errno.h>

#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/memory.h"

enum {
    MAX_OPEN_PAGES = 32 /* more than one instruction or system call needs */
};

struct page {
    uintptr_t address;
    uint8_t filled[PAGE_BYTES];
    uint8_t parked[PAGE_BYTES];
};

static struct page *first_page(void)
{
    return (struct page *)now.cpu->task->pages.bytes;
}

static size_t page_count(void)
{
    return now.cpu->task->pages.size / sizeof(struct page);
}

static void protect(uintptr_t address, int access)
{
    if (mprotect(pointer_to(address), PAGE_BYTES, access) != 0) {
        fault_end_process("cannot change a page's protection: %s", strerror(errno));
    }
}

/* This process may have no mapping of another thread's locals, or have dropped it meanwhile. */
static void show(const struct page *page)
{
    if (page->address >= SLOTS) {
        map_zeroes(page->address, PAGE_BYTES, PROT_NONE, MAP_FIXED_NOREPLACE);
    }
    protect(page->address, PROT_READ | PROT_WRITE);
    memcpy(pointer_to(page->address), page->parked, PAGE_BYTES);
}

void pages_park(void)
{
    for (size_t i = 0; now.has_open_pages && i < page_count(); i++) {
        struct page *page = &first_page()[i];
        memcpy(page->parked, pointer_to(page->address), PAGE_BYTES);
        protect(page->address, PROT_NONE);
    }
    now.has_open_pages = false;
}

static void store_changes(const struct page *page)
{
    recxl_addr address;
    shared_address(page->address, &address);
    if (memcmp(page->filled, page->parked, PAGE_BYTES) == 0) {
        return;
    }
    for (size_t at = 0; at < PAGE_BYTES; at += WORD_BYTES) {
        if (memcmp(page->filled + at, page->parked + at, WORD_BYTES) != 0) {
            publish_bytes(page->address + at, page->parked + at, WORD_BYTES);
        }
    }
    for (size_t at = 0; at < PAGE_BYTES; at++) {
        size_t end = at;
        while (end < PAGE_BYTES && page->filled[end] != page->parked[end]) {
            end++;
        }
        if (end > at) {
            recxl_write(now.worker, address + at, page->parked + at, end - at);
        }
        at = end;
    }
}

/*
 * A remote thread whose CN has died is dead too. Its changes are dropped, since a survivor that has
 * been told of the death may have taken over its data.
 */
void pages_close(void)
{
    pages_park();
    memory_spend();
    for (size_t i = 0; i < page_count() && !handle_died(now.cpu->host, now.thread->handle); i++) {
        store_changes(&first_page()[i]);
    }
    now.cpu->task->pages.size = 0;
}

bool pages_can_open(uintptr_t address)
{
    for (size_t i = 0; i < page_count(); i++) {
        if (address - first_page()[i].address < PAGE_BYTES) {
            return false;
        }
    }
    return is_in_model(address);
}

void pages_open(uintptr_t address)
{
    struct thread *thread = now.thread;
    int saved_errno = errno;
    bool was_in_libc_call = thread->in_libc_call;
    thread->in_libc_call = false;
    spin_note_effect();
    memory_spend();
    if (page_count() == MAX_OPEN_PAGES) {
        pages_close();
    }
    uint8_t bytes[PAGE_BYTES];
    recxl_addr shared;
    address -= address % PAGE_BYTES;
    memory_classify(address, PAGE_BYTES, &shared);
    recxl_read(now.worker, shared, bytes, PAGE_BYTES);

    struct page *page = (struct page *)buffer_extend(&now.cpu->task->pages, sizeof *page);
    page->address = address;
    memcpy(page->filled, bytes, PAGE_BYTES);
    memcpy(page->parked, bytes, PAGE_BYTES);
    for (const struct page *closed = now.has_open_pages ? page : first_page(); closed <= page;
         closed++) {
        show(closed);
    }
    now.has_open_pages = true;
    thread->in_libc_call = was_in_libc_call;
    errno = saved_errno;
}
