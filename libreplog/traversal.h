/*
 * The log traversal of the paper's section V-D (algorithm 2): one pass over the log, from the
 * latest entry to the earliest, for a list of lines.
 *
 * 1. The home gives the version that memory has, and only newer entries count (safeguard VERSIONS).
 *    The latest entry in the log need not be the newest, as timestamps order one CN's VALs only.
 * 2. A line changes owner only through its home, which then has every earlier version. So the newer
 *    entries all come from the last owner, whose timestamps put them in version order.
 * 3. The pass merges all of those (MERGE), since each may have written other bytes. It counts them,
 *    so that the home can check that none is missing.
 */
#pragma once

#include "libreplog/dram_log.h"

enum {
    WANTED_BYTES = sizeof(struct msg_wanted),
    WANTED_PER_MSG = LINE_BYTES / WANTED_BYTES,
};

struct wanted {
    uint32_t line;
    uint64_t after_version;

    /* The answer: how many commits were newer, and their bytes and highest version. */
    uint32_t commits;
    uint64_t version;
    uint64_t mask;
    uint8_t data[LINE_BYTES];
};

/* Adds a line to a FetchLatestVers that has room. */
void wanted_write(struct msg *fetch, uint32_t line, uint64_t after_version);
struct wanted wanted_read(const struct msg *fetch, unsigned index);

void traverse(struct dram_log *log, struct wanted *wanted, size_t count);
