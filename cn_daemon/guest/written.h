/*
 * Which pages have been written, as a page table's dirty bits would say. Each CN marks the pages
 * that it commits a store to, and a thread on cn0 collects the marks with a round trip to each CN.
 * So clearing or saving a large mapping costs only as much as the program has written of it.
 */
#pragma once

#include "cn_daemon/guest/state.h"

enum written_since {
    SINCE_CLEARED = 1,
    SINCE_SAVED = 2,
};

/*
 * Visits each page that has that mark, and takes the mark off. The caller holds the C library.
 * Where the marks are not known, in the set-up and after a CN has died, it visits every page.
 */
void written_visit(uintptr_t start, uintptr_t end, enum written_since mark,
                   void (*visit)(const void *context, uintptr_t page), const void *context);
/* The set-up's stores leave no marks, so this sets them. */
void written_note(uintptr_t page);
/* Takes marks off pages that only the calling thread can have written. */
void written_forget(uintptr_t start, uintptr_t end, unsigned marks);
/* False if the message is damaged. */
bool written_receive(struct host *host, const uint8_t *bytes, size_t size);
