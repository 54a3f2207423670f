/*
 * What an operating system needs of a CN beyond libworker, in order to run many threads on its
 * cores. The runtime of real programs (cn_daemon/guest) is such a workload.
 */
#pragma once

#include "libnode/frame.h"
#include "libnode/tally.h"
#include "libnode/view.h"
#include "libworker/workload.h"

struct threads;

/* Each gets the workload's state. None is called from a worker's own calls but `changed`. */
struct recxl_hosting {
    void (*attach)(void *state, struct threads *threads);
    /* Before and after each stretch for which a worker runs on the host. */
    void (*switching)(void *state, unsigned core, bool entering);
    /* A watched line may have changed, and is not watched any more. */
    void (*changed)(void *state, uint32_t line);
    void (*message)(void *state, const uint8_t *bytes, size_t size);
    void (*sync)(void *state, const uint8_t *bytes, size_t size); /* a NOTE_SYNC */
    /* A recovery has ended, or --duration has. */
    void (*news)(void *state);
    /* The run is stuck: says with NOTE_WAITING what the sleeping threads wait for. */
    void (*explain)(void *state);
};

unsigned host_id(const struct threads *threads);
unsigned host_generation(const struct threads *threads);
/* How long one instruction takes. */
uint64_t host_slot_ps(const struct threads *threads);
uint64_t host_now_ps(const struct threads *threads);
/* As of the last recovery that ended. */
const struct view *host_view(const struct threads *threads);
bool host_is_stopped(const struct threads *threads);
/* A byte for each page of the heap. This CN's set-up or a store that it commits sets every bit. */
uint8_t *host_written_pages(struct threads *threads);
/* Goes up in this step's frame. A NOTE_GUEST_MESSAGE reaches its CN, if that lives, in the next
 * window. */
void host_note(struct threads *threads, struct note note);
/* From the workload's `setup`: ends this step, so that the daemon keeps answering. */
void host_pause_setup(struct recxl_setup *setup);

unsigned host_core(const struct recxl_worker *worker);
void host_watch(struct recxl_worker *worker, recxl_addr address);
/* Sleeps until that time, which may be NEVER, or until host_rouse. */
void host_idle(struct recxl_worker *worker, uint64_t until_ps);
void host_rouse(struct recxl_worker *worker);
/* What the core's time counts as from now on, even while it idles. Unlike recxl_sync_begin, it does
 * not nest. */
void host_set_sync(struct recxl_worker *worker, enum recxl_sync kind);
/* Has every CN count its cores' work up to, or from, the time that this returns. */
uint64_t host_mark_region(struct recxl_worker *worker, enum region_edge edge);
/*
 * Spends `instructions`, of which `stores` are stores to private memory. The worker's next call
 * must take time too, if none at all, since only that lets others catch up.
 */
void host_run_private(struct recxl_worker *worker, uint64_t instructions, uint64_t stores);
