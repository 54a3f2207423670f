/*
 * A core's out-of-order window, for workloads that know what each load's address depends on. The
 * paper's section VI has such cores, but gives no size for the window.
 *
 * 1. Every load still takes its value in program order, when it is dispatched. The window changes
 *    only times and which lines are asked for, so it cannot break TSO.
 * 2. A hit is done its level's latency after its address is ready. The core dispatches on, until
 *    core.window instructions or core.load_queue loads have followed the oldest load not done.
 * 3. A miss blocks the core. Before that, the workload may run ahead (guest/run_ahead.h), and
 *    fetch the lines that the rest of the window would ask for.
 * 4. A fence or an atomic waits until every load is done.
 */
#pragma once

#include "libworker/worker.h"

/* Returns when the load is done, or 0 if it is not a plain L1 hit, and has not been made. */
uint64_t window_load_hit(struct recxl_worker *core, recxl_addr address, uint64_t *value,
                         unsigned size, uint64_t address_ready_ps);
/* Any load. It blocks if it misses. */
uint64_t window_load(struct recxl_worker *core, recxl_addr address, void *to, size_t size,
                     uint64_t address_ready_ps);
/* A load of private memory, which counts as an L1 hit. Its instruction has been spent. */
uint64_t window_load_private(struct recxl_worker *core, uint64_t address_ready_ps);
void window_store(struct recxl_worker *core, recxl_addr address, unsigned size, uint64_t value);
/* Spends `instructions` that are no accesses to CXL memory. */
void window_dispatch(struct recxl_worker *core, uint64_t instructions);
void window_drain(struct recxl_worker *core);

/* Whether the last window_load had to go beyond L1, or was the first to use a line fetched ahead.
 */
bool window_left_l1(const struct recxl_worker *core);

/* If this load would miss, waits for its address. True if it then still would. */
bool window_await_address(struct recxl_worker *core, recxl_addr address, size_t size,
                          uint64_t address_ready_ps);
/*
 * The same, and it asks for the load's lines. True if the workload
 * should then run ahead, which it ends with window_end_run_ahead before it makes the load.
 */
bool window_begin_run_ahead(struct recxl_worker *core, recxl_addr address, size_t size,
                            uint64_t address_ready_ps);
void window_end_run_ahead(struct recxl_worker *core, uint64_t instructions);
/* Reads what a load would find, and changes nothing. False if it would miss. */
bool window_peek(const struct recxl_worker *core, recxl_addr address, void *to, size_t size);
/* Asks for the line. False if the load queue has no room for another miss. */
bool window_fetch(struct recxl_worker *core, recxl_addr address);
void window_fetch_to_own(struct recxl_worker *core, recxl_addr address);
