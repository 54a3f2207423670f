/* A hash trie. An entry is added by one compare-and-swap, so a death leaves nothing half done. */
#include "tools/recxl-cc/support/registry.h"

#include <stdlib.h>

enum {
    ROOT_BITS = 8,
    CHILD_BITS = 2,
};

/* What it stands for follows it, so this line is only read and stays in every cache. */
struct entry {
    _Alignas(LINE) const void *address;
    uint32_t tag;
    struct entry *children[1 << CHILD_BITS];
};

static _Alignas(LINE) struct entry *roots[1 << ROOT_BITS];

void *allocate_lines(size_t bytes)
{
    void *lines = support_allocate_aligned(LINE, bytes, true);
    if (lines == NULL) {
        recxl_sys_refuse("a lock, a barrier or a condition while the heap is full");
    }
    return lines;
}

static struct entry *add(struct entry **link, const void *address, uint32_t tag, size_t bytes)
{
    struct entry *entry = allocate_lines(sizeof *entry + bytes);
    entry->address = address;
    entry->tag = tag;
    struct entry *rival = __sync_val_compare_and_swap(link, NULL, entry);
    if (rival != NULL) {
        free(entry);
    }
    return rival != NULL ? rival : entry;
}

void *registry_get(const void *address, uint32_t tag, size_t bytes)
{
    uint64_t hash = ((uintptr_t)address + ((uint64_t)tag << 32)) * UINT64_C(0x9e3779b97f4a7c15);
    struct entry **link = &roots[hash >> (64 - ROOT_BITS)];
    for (hash <<= ROOT_BITS;; hash <<= CHILD_BITS) {
        struct entry *entry = LOAD(*link);
        if (entry == NULL && bytes == 0) {
            return NULL;
        }
        entry = entry != NULL ? entry : add(link, address, tag, bytes);
        if (entry->address == address && entry->tag == tag) {
            return entry + 1;
        }
        link = &entry->children[hash >> (64 - CHILD_BITS)];
    }
}
