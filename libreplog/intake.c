#include "libreplog/intake.h"

#include <stdlib.h>

enum repl_state {
    ABSENT,
    HELD_BACK,
    IN_SRAM,
    SPILLED
};

struct waiting_repl {
    uint8_t state;
    uint32_t store_index;
    struct commit commit; /* all but the version */
};

struct stamped {
    bool present;
    uint8_t opcode;
    uint8_t core;
    uint32_t seq;
    uint32_t line;
    uint32_t recovery_epoch;
    uint64_t version;
};

void intake_init(struct intake *intake, struct port *port, const struct config *config,
                 struct dram_log *log, uint32_t epoch)
{
    *intake = (struct intake){
        .port = port,
        .config = config,
        .log = log,
        .epoch = epoch,
        .cycle_ps = cycle_ps(config->log.frequency_hz),
        .sources = mem_alloc(config->cluster.cns, sizeof *intake->sources),
    };
}

void intake_free(struct intake *intake)
{
    for (unsigned cn = 0; cn < intake->config->cluster.cns; cn++) {
        seq_ring_free(&intake->sources[cn].stamped);
        for (unsigned core = 0; core < MAX_CORES; core++) {
            seq_ring_free(&intake->sources[cn].repls[core]);
        }
    }
    free(intake->sources);
}

static size_t used_bytes(const struct intake *intake)
{
    return intake->log->bytes + intake->sram_bytes + intake->spilled_bytes;
}

static size_t unreserved_bytes(const struct intake *intake)
{
    return intake->config->log.dram_bytes -
           config_log_reserve_entries(intake->config) * LOG_ENTRY_BYTES;
}

bool intake_nearly_full(const struct intake *intake)
{
    return intake->held_back > 0 || used_bytes(intake) >= unreserved_bytes(intake) / 4 * 3;
}

static size_t bytes_of(const struct waiting_repl *repl)
{
    return (size_t)entries_for(repl->commit.mask) * LOG_ENTRY_BYTES;
}

static bool fits_sram(const struct intake *intake, const struct waiting_repl *repl)
{
    return intake->sram_bytes + bytes_of(repl) <= intake->config->log.sram_bytes;
}

static void count_dram(struct intake *intake)
{
    size_t bytes = intake->log->bytes + intake->spilled_bytes;
    intake->port->counters[COUNTER_LOG_BYTES] = bytes;
    port_raise(intake->port, COUNTER_LOG_PEAK_BYTES, bytes);
}

/* Finds room for the REPL and returns how long the write takes. */
static uint64_t store(struct intake *intake, struct waiting_repl *repl)
{
    if (fits_sram(intake, repl)) {
        repl->state = IN_SRAM;
        intake->sram_bytes += bytes_of(repl);
        port_raise(intake->port, COUNTER_SRAM_PEAK_BYTES, intake->sram_bytes);
        return intake->config->log.sram_latency_ps;
    }
    repl->state = SPILLED;
    intake->spilled_bytes += bytes_of(repl);
    intake->port->counters[COUNTER_SPILLS]++;
    count_dram(intake);
    return intake->config->memory.dram_latency_ps;
}

/* Logs and acknowledges a REPL that is held back, if it fits. */
static bool admit(struct intake *intake, const struct seq_ring *ring, uint32_t seq,
                  struct waiting_repl *repl)
{
    bool may_use_reserve = seq == ring->oldest || !SAFEGUARD(RESERVE);
    size_t limit = may_use_reserve ? intake->config->log.dram_bytes : unreserved_bytes(intake);
    if ((SAFEGUARD(PUSH_BACK) && used_bytes(intake) + bytes_of(repl) > limit) ||
        (!SAFEGUARD(SPILL) && !fits_sram(intake, repl))) {
        return false;
    }
    intake->held_back--;

    /* The unit is a pipeline that takes one REPL a cycle. */
    struct port *port = intake->port;
    uint64_t start_ps = max_u64(port->now_ps, intake->busy_until_ps);
    intake->busy_until_ps = start_ps + intake->cycle_ps;
    uint64_t delay_ps = start_ps - port->now_ps + store(intake, repl);

    struct msg *ack = port_send(port, MSG_REPL_ACK, repl->commit.cn, delay_ps);
    ack->epoch = intake->epoch;
    ack->core = repl->commit.core;
    ack->line = repl->commit.line;
    ack->seq = seq;
    ack->store_index = repl->store_index;
    return true;
}

void intake_prefetch(const struct intake *intake, const struct msg *msg)
{
    const struct source *source = &intake->sources[msg->src];
    const struct seq_ring *ring = &source->repls[msg->core];
    if (ring->capacity > 0 && source->stamped.capacity > 0) {
        const uint8_t *repl = seq_ring_slot(ring, msg->seq, sizeof(struct waiting_repl));
        __builtin_prefetch(repl);
        __builtin_prefetch(repl + sizeof(struct waiting_repl) - 1);
        __builtin_prefetch(
            seq_ring_slot(&source->stamped, source->stamped.oldest, sizeof(struct stamped)));
    }
}

void intake_repl(struct intake *intake, const struct msg *repl)
{
    struct seq_ring *ring = &intake->sources[repl->src].repls[repl->core];
    struct waiting_repl *waiting = seq_ring_at(ring, repl->seq, sizeof *waiting);
    if (waiting == NULL || waiting->state != ABSENT) {
        port_reject(intake->port, repl, "its sequence number is used or out of range");
        return;
    }
    waiting->state = HELD_BACK;
    waiting->store_index = repl->store_index;
    waiting->commit.line = repl->line;
    waiting->commit.cn = repl->src;
    waiting->commit.core = repl->core;
    waiting->commit.mask = repl->byte_mask;
    memcpy(waiting->commit.data, repl->data, LINE_BYTES);
    intake->held_back++;
    if (!admit(intake, ring, repl->seq, waiting)) {
        intake->port->counters[COUNTER_PUSHBACKS]++;
    }
}

/* Tries the first `count` slots of one core. */
static void retry_core(struct intake *intake, struct seq_ring *ring, uint32_t count)
{
    for (uint32_t i = 0; i < count && intake->held_back > 0; i++) {
        struct waiting_repl *repl = seq_ring_at(ring, ring->oldest + i, sizeof *repl);
        if (repl->state == HELD_BACK && !admit(intake, ring, ring->oldest + i, repl)) {
            return;
        }
    }
}

void intake_retry(struct intake *intake)
{
    count_dram(intake);
    for (unsigned cn = 0; cn < intake->config->cluster.cns; cn++) {
        for (unsigned core = 0; core < intake->config->cluster.cores; core++) {
            struct seq_ring *ring = &intake->sources[cn].repls[core];
            retry_core(intake, ring, ring->capacity);
        }
    }
}

void intake_merge_unvalidated(struct intake *intake, struct wanted *wanted, uint64_t cns)
{
    FOR_EACH_BIT (cn, cns) {
        for (unsigned core = 0; core < intake->config->cluster.cores; core++) {
            struct seq_ring *ring = &intake->sources[cn].repls[core];
            struct waiting_repl *repl = seq_ring_at(ring, ring->oldest, sizeof *repl);
            if (repl->state >= IN_SRAM && repl->commit.line == wanted->line) {
                line_merge(wanted->data, repl->commit.data, repl->commit.mask);
                wanted->mask |= repl->commit.mask;
                wanted->version++;
                wanted->commits++;
            }
        }
    }
}

static bool validate(struct intake *intake, struct source *source, const struct stamped *val)
{
    struct seq_ring *ring = &source->repls[val->core];
    struct waiting_repl *repl = seq_ring_at(ring, ring->oldest, sizeof *repl);
    if (val->seq != ring->oldest || repl->state < IN_SRAM || repl->commit.line != val->line) {
        return false;
    }
    *(repl->state == IN_SRAM ? &intake->sram_bytes : &intake->spilled_bytes) -= bytes_of(repl);
    repl->commit.version = val->version;
    dram_log_append(intake->log, source->period, &repl->commit);
    count_dram(intake);
    seq_ring_advance(ring, sizeof *repl);
    retry_core(intake, ring, 1);
    return true;
}

static bool take_turn(struct intake *intake, struct source *source, const struct stamped *next)
{
    switch (next->opcode) {
    case MSG_VAL:
        return validate(intake, source, next);
    case MSG_DUMP_MARK:
        if (source->period + 1 - intake->log->oldest >= OPEN_PERIODS) {
            return false;
        }
        source->period++;
        return true;
    default:
        source->flush_epoch = next->recovery_epoch;
        return true;
    }
}

void intake_stamped(struct intake *intake, const struct msg *msg)
{
    struct source *source = &intake->sources[msg->src];
    struct seq_ring *ring = &source->stamped;
    struct stamped *next = seq_ring_at(ring, msg->timestamp, sizeof *next);
    if (next == NULL || next->present) {
        port_reject(intake->port, msg, "its timestamp is used or out of range");
        return;
    }
    *next = (struct stamped){
        .present = true,
        .opcode = msg->opcode,
        .core = msg->core,
        .seq = msg->seq,
        .line = msg->line,
        .recovery_epoch = msg->recovery_epoch,
        .version = msg->version,
    };
    for (;;) {
        next = seq_ring_at(ring, ring->oldest, sizeof *next);
        if (!next->present) {
            return;
        }
        if (!take_turn(intake, source, next)) {
            port_reject(intake->port, msg, "a VAL has no logged REPL, or a mark comes too early");
        }
        seq_ring_advance(ring, sizeof *next);
    }
}
