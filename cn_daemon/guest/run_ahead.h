/*
 * Runs a thread on past a load that misses, to find the other misses in its window. The thread then
 * goes back to the load, and makes it in earnest.
 *
 * 1. A load that misses gets a guess: what the same instruction last got from beyond L1. The guess
 *    steers branches, as a predictor would.
 * 2. What is computed from a guess is poisoned, and a poisoned address is not fetched. So a pointer
 *    chase gains nothing.
 * 3. Nothing lasts but the requests. Stores go to a queue that is thrown away, and the checkpoint
 *    has the rest. Anything else that could last, and any signal, ends the run-ahead.
 * 4. It reads only memory that is the same in every engine. The machine's stack is not, since the
 *    emulator's frames leave host addresses there, and so it reads as a miss.
 */
#pragma once

#include "cn_daemon/guest/checkpoint.h"

/*
 * Called for a load of shared memory that may miss. If it returns true, the thread is running
 * ahead, and the call will return a second time, with false.
 */
bool run_ahead_begin(struct caller caller, recxl_addr address, size_t size, uint64_t address_ready);
/* The load at `site` got this, which is the guess for its next miss. */
void run_ahead_learn(uintptr_t site, const void *bytes);

/* These stand in for the hooks while the thread runs ahead. */
struct loaded run_ahead_load(const void *from, size_t size, uint64_t address_ready, uintptr_t site);
void run_ahead_store(void *to, const void *from, size_t size, uint64_t address_ready,
                     uint64_t value_ready);
/* `from` is NULL for a fill. */
void run_ahead_copy(void *to, const void *from, size_t size);
