/*
 * The program's mappings. Each is a range of CXL memory, and the list of them is on cn0, with the C
 * library. A mapping of a file starts as a copy. While it is shared it is the true one: it is saved
 * before the file is read or synced, and takes in what is written to the file.
 */
#pragma once

#include <sys/stat.h>

#include "cn_daemon/guest/state.h"

/* A range whose pages are all alike. Calls that act on a part of one split it. */
struct mapping {
    uintptr_t start;
    uintptr_t end;
    unsigned users; /* 0 if it is free. Shared mappings of the same bytes have the same address */
    bool is_used;   /* it may not be all zeroes */
    bool is_shared;
    bool is_writable;

    uint8_t *file; /* the host's own mapping of the same range, or NULL */
    bool can_save;
    dev_t device;
    ino_t inode;
    uint64_t offset;
    uint64_t file_bytes; /* when it was last looked at */
};

struct mappings {
    struct mapping *all; /* by address */
    size_t count;
    size_t capacity;
    bool has_had_files;
};

extern struct mappings mappings;

#define FOR_EACH_MAPPING(at) \
    for (struct mapping * (at) = mappings.all; (at) < mappings.all + mappings.count; (at)++)

/* These need the C library held. The ranges are whole pages. */
void mapping_clear(uintptr_t start, uintptr_t end);
/* Copies the file to a mapping that is all zeroes. */
void mapping_load(const struct mapping *mapping);
void mapping_save(const struct mapping *mapping, uintptr_t start, uintptr_t end);
/* Around a call that reads, writes or resizes a file. An offset below 0 is the file's position. */
void mappings_before_read(int fd, off_t offset, size_t size);
void mappings_after_write(int fd, off_t offset, size_t size);
void mappings_check_size(int fd);

/* At the program's exit. */
void mappings_save_all(void);
