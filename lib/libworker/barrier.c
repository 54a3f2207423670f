/*
 * A shared count of arrivals could not say whether a dead thread is in it. So each thread has a
 * word with the last round it reached, and the first line holds the last round that opened. The
 * lowest live thread opens a round. It keeps no state of its own, so the next can take over.
 */
#include "libworker/barrier.h"

#include "libnode/line.h"

static recxl_addr arrival_of(struct recxl_barrier barrier, unsigned thread)
{
    return barrier.address + LINE_BYTES + (uint64_t)thread * WORD_BYTES;
}

uint64_t recxl_barrier_bytes(unsigned threads)
{
    return LINE_BYTES + (uint64_t)threads * WORD_BYTES;
}

static bool leads(const struct recxl_worker *worker)
{
    for (unsigned thread = 0; thread < recxl_thread(worker); thread++) {
        if (!recxl_thread_died(worker, thread)) {
            return false;
        }
    }
    return true;
}

static void await_arrival(struct recxl_worker *worker, recxl_addr arrival, unsigned thread,
                          uint64_t round)
{
    for (;;) {
        uint64_t reached = recxl_load(worker, arrival, WORD_BYTES);
        if (reached >= round || recxl_thread_died(worker, thread)) {
            return;
        }
        recxl_wait(worker, arrival, WORD_BYTES, reached, "a thread to reach a barrier");
    }
}

static void open_round(struct recxl_worker *worker, struct recxl_barrier barrier, uint64_t round)
{
    for (unsigned thread = recxl_thread(worker) + 1; thread < barrier.threads; thread++) {
        await_arrival(worker, arrival_of(barrier, thread), thread, round);
    }
    recxl_store(worker, barrier.address, WORD_BYTES, round);
}

static void pass(struct recxl_worker *worker, struct recxl_barrier barrier)
{
    ASSERT(recxl_thread(worker) < barrier.threads);
    recxl_addr mine = arrival_of(barrier, recxl_thread(worker));
    uint64_t round = recxl_fetch_add(worker, mine, WORD_BYTES, 1) + 1;
    for (;;) {
        uint64_t opened = recxl_load(worker, barrier.address, WORD_BYTES);
        if (opened >= round) {
            return;
        }
        if (leads(worker)) {
            open_round(worker, barrier, round);
            return;
        }
        recxl_wait(worker, barrier.address, WORD_BYTES, opened, "a barrier to open");
    }
}

void recxl_barrier_wait(struct recxl_worker *worker, struct recxl_barrier barrier)
{
    recxl_sync_begin(worker, RECXL_SYNC_BARRIER);
    pass(worker, barrier);
    recxl_sync_end(worker);
}
