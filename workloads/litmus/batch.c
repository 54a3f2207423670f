#include "workloads/litmus/batch.h"

#include "libnode/ids.h"
#include "libnode/model_time.h"
#include "libnode/rng.h"

enum {
    /* A location takes one of this many lines, which varies its home MN and its replicas. */
    LINES_TO_CHOOSE_FROM = 8,
    /* The accesses of a race are a step apart, halved up to this often. */
    MAX_HALVINGS = 13,
};

enum stream {
    STREAM_LAYOUT,
    STREAM_TIMES,
    STREAM_CACHES,
    STREAMS,
};

static struct rng rng_of(const struct batch *batch, unsigned run, enum stream stream)
{
    return rng_seeded(batch->seed, (uint64_t)run * STREAMS + stream);
}

static bool one_in(struct rng *rng, uint64_t count)
{
    return rng_below(rng, count) == 0;
}

unsigned litmus_run_steps(const struct litmus_test *test)
{
    return test->location_count + order_length(test) + 2;
}

uint64_t batch_run_bytes(const struct litmus_test *test)
{
    return (uint64_t)test->location_count * LINES_TO_CHOOSE_FROM * LINE_BYTES;
}

/* Half of the runs give each thread a CN of its own. The rest crowd them onto 1 or more. */
static void place_threads(const struct batch *batch, struct rng *rng, unsigned *workers)
{
    unsigned threads = batch->test->thread_count;
    bool spread = one_in(rng, 2);
    uint64_t span = 1 + rng_below(rng, max_u64(threads - 1, 1));
    uint64_t first = rng_below(rng, batch->cns);
    uint8_t busy_cores[MAX_CNS] = {0};
    for (unsigned thread = 0; thread < threads; thread++) {
        unsigned cn = (first + (spread ? thread : rng_below(rng, span))) % batch->cns;
        while (busy_cores[cn] == batch->cores) {
            cn = (cn + 1) % batch->cns;
        }
        workers[thread] = batch->fixed_placement ? thread : cn + busy_cores[cn] * batch->cns;
        busy_cores[cn]++;
    }
}

/*
 * One run in five packs the locations side by side, so that they share lines and stores merge. A
 * line is lost or kept whole, so that would waste a run that is steered to a kill.
 */
static void place_locations(const struct batch *batch, unsigned run, struct rng *rng,
                            recxl_addr *addresses)
{
    const struct litmus_test *test = batch->test;
    bool packed = one_in(rng, 5) && (batch->orders[run] == 0 || batch->first_kill_ps == NEVER);
    recxl_addr start = batch->base + run * batch_run_bytes(test);
    recxl_addr next = start;
    for (uint64_t i = 0; i < test->location_count; i++) {
        unsigned bytes = location_bytes(&test->locations[i]);
        if (!packed) {
            uint64_t line = i * LINES_TO_CHOOSE_FROM + rng_below(rng, LINES_TO_CHOOSE_FROM);
            next = start + line * LINE_BYTES;
        } else if (next % LINE_BYTES + bytes > LINE_BYTES) {
            next += LINE_BYTES - next % LINE_BYTES;
        }
        addresses[i] = next;
        next += bytes;
    }
}

void batch_lay_out(const struct batch *batch, unsigned run, struct layout *layout)
{
    struct rng rng = rng_of(batch, run, STREAM_LAYOUT);
    place_threads(batch, &rng, layout->workers);
    place_locations(batch, run, &rng, layout->addresses);
}

/* Each location starts in no cache, clean in those of some threads, or dirty in that of one. */
static void choose_cache_states(const struct batch *batch, unsigned run, unsigned thread,
                                struct timetable *timetable)
{
    struct rng rng = rng_of(batch, run, STREAM_CACHES);
    for (unsigned location = 0; location < batch->test->location_count; location++) {
        uint64_t state = rng_below(&rng, 3);
        bool reads = has_bit(rng_next(&rng), thread);
        bool dirties = rng_below(&rng, batch->test->thread_count) == thread;
        timetable->reads |= state == 1 && reads ? bit(location) : 0;
        timetable->dirties |= state == 2 && dirties ? bit(location) : 0;
    }
}

struct pace {
    uint64_t start_ps;
    uint64_t gap_ps;
};

/* The kill falls at a random moment after step `before_kill`. An early one squeezes the steps. */
static struct pace pace_around_kill(const struct batch *batch, const struct order *order,
                                    uint64_t gap_ps, struct rng *rng)
{
    uint64_t kill_ps = batch->first_kill_ps;
    gap_ps = min_u64(gap_ps, kill_ps / max_u64(order->before_kill, 1));
    uint64_t start_ps = kill_ps - order->before_kill * gap_ps;
    /* Steered steps mostly end early, so this leans to the moments when one is under way. */
    uint64_t after_step_ps = rng_below(rng, (gap_ps >> rng_below(rng, 3)) + 1);
    return (struct pace){start_ps + gap_ps - after_step_ps, gap_ps};
}

void batch_timetable(const struct batch *batch, unsigned run, unsigned thread,
                     struct timetable *timetable)
{
    struct rng rng = rng_of(batch, run, STREAM_TIMES);
    bool steered = batch->orders[run] != 0;
    struct order order;
    order_draw(batch->test, steered ? batch->orders[run] : rng_next(&rng), &order);

    uint64_t warming_ps = (batch->test->location_count + 1) * batch->step_ps;
    struct pace pace = {run * batch->run_ps + warming_ps, batch->step_ps};
    if (!steered) {
        pace.gap_ps = rng_below(&rng, (pace.gap_ps >> rng_below(&rng, MAX_HALVINGS + 1)) + 1);
    }
    if (batch->first_kill_ps != NEVER) {
        pace = pace_around_kill(batch, &order, pace.gap_ps, &rng);
    }
    *timetable = (struct timetable){.steered = steered};
    if (pace.start_ps >= warming_ps) {
        timetable->warm_ps = pace.start_ps - warming_ps;
        choose_cache_states(batch, run, thread, timetable);
    }
    for (unsigned i = 0; i < order.count; i++) {
        uint64_t skew_ps = steered ? 0 : rng_below(&rng, pace.gap_ps + 1);
        if (order.steps[i].thread == thread) {
            timetable->at_ps[order.steps[i].instruction] =
                pace.start_ps + i * pace.gap_ps + skew_ps;
        }
    }
}
