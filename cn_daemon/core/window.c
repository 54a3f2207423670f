#include "cn_daemon/core/window.h"

#include "cn_daemon/core/access.h"
#include "cn_daemon/core/account.h"
#include "cn_daemon/core/hits.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum {
    /* A line that is on its way is worth running past again once this share of the window is new.
     */
    RUN_AGAIN_SHARE = 4
};

static struct slow_load *slow_load_at(const struct window *window, uint64_t index)
{
    return &window->slow_loads[index & window->index_mask];
}

static void set_limits(struct window *window)
{
    const struct slow_load *oldest = slow_load_at(window, window->head);
    bool is_empty = window->head == window->tail;
    window->position_limit = is_empty ? NEVER : oldest->position + window->size;
    window->load_limit = is_empty ? NEVER : oldest->number + window->load_queue;
}

void window_init(struct window *window, const struct cores *cores)
{
    const struct config *config = cores->config;
    uint64_t capacity = 1;
    while (capacity <= config->core.load_queue) {
        capacity *= 2;
    }
    *window = (struct window){
        .size = config->core.window,
        .load_queue = config->core.load_queue,
        .l1_hit_ps = cores->agent->caches.l1_hit_ps,
        .slow_loads = mem_alloc(capacity, sizeof *window->slow_loads),
        .index_mask = capacity - 1,
    };
    window->hidden_ps = window->size == 0
                            ? window->l1_hit_ps
                            : min_u64(window->size, window->load_queue) * cores->slot_ps;
    set_limits(window);
}

/* The instructions that did not fit were dispatched only after the oldest load was done. */
__attribute__((noinline)) static void make_room(struct recxl_worker *core)
{
    struct window *window = &core->window;
    while (window->position >= window->position_limit || window->loads >= window->load_limit) {
        uint64_t excess = window->position - min_u64(window->position, window->position_limit);
        uint64_t done_ps = slow_load_at(window, window->head++)->done_ps;
        core_stall(core, WAITS_FOR_LOAD, done_ps + excess * core->cores->slot_ps);
        set_limits(window);
    }
}

ALWAYS_INLINE void advance(struct recxl_worker *core, uint64_t instructions)
{
    struct window *window = &core->window;
    window->position += instructions;
    if (UNLIKELY(window->position >= window->position_limit ||
                 window->loads >= window->load_limit)) {
        make_room(core);
    }
}

/* Loads retire in order, so one that is done before an older one never holds the core up. */
ALWAYS_INLINE uint64_t finish(struct recxl_worker *core, uint64_t address_ready_ps,
                              uint64_t latency_ps)
{
    struct window *window = &core->window;
    uint64_t done_ps = max_u64(core->now_ps, address_ready_ps) + latency_ps;
    window->loads++;
    if (UNLIKELY(done_ps > core->now_ps + window->hidden_ps) && done_ps > window->done_ps) {
        *slow_load_at(window, window->tail++) =
            (struct slow_load){window->position, window->loads, done_ps};
        set_limits(window);
    }
    window->done_ps = max_u64(window->done_ps, done_ps);
    return done_ps;
}

/* In order, nothing passes a load that waits for its address. */
ALWAYS_INLINE void dispatch_load(struct recxl_worker *core, uint64_t address_ready_ps)
{
    if (UNLIKELY(core->window.size == 0)) {
        core_stall(core, WAITS_FOR_LOAD, address_ready_ps);
    }
}

uint64_t window_load_hit(struct recxl_worker *core, recxl_addr address, uint64_t *value,
                         unsigned size, uint64_t address_ready_ps)
{
    dispatch_load(core, address_ready_ps);
    if (UNLIKELY(!hits_load(core, address, size, value))) {
        return 0;
    }
    core->window.position++;
    return finish(core, address_ready_ps, core->window.l1_hit_ps);
}

uint64_t window_load_private(struct recxl_worker *core, uint64_t address_ready_ps)
{
    dispatch_load(core, address_ready_ps);
    return finish(core, address_ready_ps, core->window.l1_hit_ps);
}

uint64_t window_load(struct recxl_worker *core, recxl_addr address, void *to, size_t size,
                     uint64_t address_ready_ps)
{
    struct window *window = &core->window;
    dispatch_load(core, address_ready_ps);
    uint64_t before_ps = core->now_ps;
    uint64_t done_ps = access_read(core, address, to, size);
    window->position++;
    if (window->ran_ahead > 0) {
        window->credit =
            min_u64(window->ran_ahead, (core->now_ps - before_ps) / core->cores->slot_ps);
        window->ran_ahead = 0;
    }
    if (core->load.has_missed) {
        return core->now_ps;
    }
    if (window->size == 0 && done_ps > core->now_ps) {
        core_stall(core, WAITS_FOR_LOAD, done_ps);
        return done_ps;
    }
    return finish(core, address_ready_ps,
                  done_ps > core->now_ps ? done_ps - core->now_ps : window->l1_hit_ps);
}

bool window_left_l1(const struct recxl_worker *core)
{
    return core->load.has_left_l1;
}

void window_store(struct recxl_worker *core, recxl_addr address, unsigned size, uint64_t value)
{
    core->window.position++;
    recxl_store(core, address, size, value);
}

/* Instructions that were dispatched while a miss was out do not take their slots a second time. */
void window_dispatch(struct recxl_worker *core, uint64_t instructions)
{
    struct window *window = &core->window;
    uint64_t paid = min_u64(window->credit, instructions);
    window->credit -= min_u64(window->credit, instructions + 1);
    core->now_ps += (instructions - paid) * core->cores->slot_ps;
    advance(core, instructions);
}

void window_drain(struct recxl_worker *core)
{
    core_stall(core, WAITS_FOR_LOAD, core->window.done_ps);
    core->window.credit = 0;
}

/* The way hint is the quick way, and the load itself will soon want that in the host's cache. */
static inline struct cache_line *find_line(const struct recxl_worker *core, uint32_t number)
{
    const struct way_hint *hint = &core->hints[number % WAY_HINTS];
    return hint->number == number ? hint->line
                                  : line_table_find(&core->cores->agent->lines, number);
}

static bool peek_line(const struct recxl_worker *core, recxl_addr address, uint8_t *to,
                      unsigned size)
{
    const struct cache_line *line = find_line(core, line_of(address));
    if (line == NULL || line->stores == 0) {
        bool hits = line != NULL && line_is_readable(line);
        if (hits && to != NULL) {
            memcpy(to, line->data + address % LINE_BYTES, size);
        }
        return hits;
    }
    uint8_t merged[LINE_BYTES];
    memcpy(merged, line->data, LINE_BYTES);
    uint64_t wanted = byte_mask(address % LINE_BYTES, size);
    bool hits =
        store_buffer_forward(&core->buffer, line, wanted, merged) == 0 || line_is_readable(line);
    if (hits && to != NULL) {
        memcpy(to, merged + address % LINE_BYTES, size);
    }
    return hits;
}

bool window_peek(const struct recxl_worker *core, recxl_addr address, void *to, size_t size)
{
    bool hits = true;
    for (size_t at = 0, part; hits && at < size; at += part) {
        part = min_u64(size - at, LINE_BYTES - (address + at) % LINE_BYTES);
        hits =
            peek_line(core, address + at, to != NULL ? (uint8_t *)to + at : NULL, (unsigned)part);
    }
    return hits;
}

/* True if that sends a request. */
static bool fetch(struct recxl_worker *core, struct cache_line *line)
{
    struct window *window = &core->window;
    bool is_new = line->state == STATE_I;
    if (!line_is_readable(line) && !has_bit(line->fetchers, core->index)) {
        window->misses++;
        line->fetchers |= bit(core->index);
        agent_settle(core->cores->agent, line);
    }
    return is_new;
}

static void count_fetch_ahead(struct recxl_worker *core, struct cache_line *line)
{
    line->fetched_ahead = true;
    core->account.counts[CORE_FETCHED_AHEAD]++;
}

bool window_fetch(struct recxl_worker *core, recxl_addr address)
{
    if (core->window.misses >= core->window.load_queue) {
        return false;
    }
    struct cache_line *line = line_table_get(&core->cores->agent->lines, line_of(address));
    if (fetch(core, line)) {
        count_fetch_ahead(core, line);
    }
    return true;
}

void window_fetch_to_own(struct recxl_worker *core, recxl_addr address)
{
    struct agent *agent = core->cores->agent;
    if (!core->cores->config->core.prefetch) {
        return;
    }
    struct cache_line *line = find_line(core, line_of(address));
    line = line != NULL ? line : line_table_add(&agent->lines, line_of(address));
    if (line->state == STATE_I) {
        count_fetch_ahead(core, line);
    }
    if (!line_is_writable(line)) {
        agent_prefetch(agent, core->index, line);
    }
}

/* The wait lets other events come first, and one of them may bring the line. */
bool window_await_address(struct recxl_worker *core, recxl_addr address, size_t size,
                          uint64_t address_ready_ps)
{
    if (window_peek(core, address, NULL, size)) {
        return false;
    }
    core_stall(core, WAITS_FOR_LOAD, address_ready_ps);
    recxl_compute(core, 0);
    return !window_peek(core, address, NULL, size);
}

bool window_begin_run_ahead(struct recxl_worker *core, recxl_addr address, size_t size,
                            uint64_t address_ready_ps)
{
    struct window *window = &core->window;
    uint32_t first = line_of(address);
    uint32_t last = line_of(address + size - 1);
    if (window->size == 0 || !window_await_address(core, address, size, address_ready_ps) ||
        last - first + 1 >= window->load_queue) {
        return false;
    }
    bool is_new = false;
    window->misses = 0;
    for (uint32_t number = first; number <= last; number++) {
        is_new |= fetch(core, line_table_get(&core->cores->agent->lines, number));
    }
    if (!is_new && window->position - window->run_position < window->size / RUN_AGAIN_SHARE) {
        return false;
    }
    window->run_position = window->position;
    return true;
}

void window_end_run_ahead(struct recxl_worker *core, uint64_t instructions)
{
    core->window.ran_ahead = instructions;
}
