/*
 * A race issues each instruction at its time and leaves the rest to the machine. A steered run
 * issues a store as early as it can, and has the store buffer hold it until its time. Either way
 * the instructions are issued in program order and nothing but time is added between them, so
 * every outcome is one that the program could have had unaided.
 */
#include "workloads/litmus/interpreter.h"

#include <string.h>

#include "libnode/model_time.h"
#include "workloads/litmus/execute.h"

enum {
    /* A held store has a private one behind it, so that the next neither merges nor slips out. */
    ENTRIES_PER_HELD_STORE = 2
};

struct interpreter {
    struct recxl_worker *worker;
    const struct litmus_test *test;
    const struct layout *layout;
    struct timetable timetable;
    uint64_t commit_ps[LITMUS_MAX_INSTRUCTIONS]; /* of the held stores, from `oldest` to `end` */
    unsigned oldest;
    unsigned end;
};

/* Adding zero dirties a line and changes no value, even if another thread has already started. */
static void warm_caches(struct interpreter *self)
{
    const struct timetable *timetable = &self->timetable;
    FOR_EACH_BIT (location, timetable->reads | timetable->dirties) {
        recxl_addr address = self->layout->addresses[location];
        recxl_sleep_until(self->worker, timetable->warm_ps);
        if (has_bit(timetable->dirties, location)) {
            recxl_fetch_add(self->worker, address, WORD_BYTES, 0);
        } else {
            recxl_load(self->worker, address, WORD_BYTES);
        }
    }
}

/* Sees each held store that is due by then commit, and holds the one behind it. */
static void release_stores(struct interpreter *self, uint64_t until_ps)
{
    while (self->oldest < self->end && self->commit_ps[self->oldest] <= until_ps) {
        unsigned left = self->end - ++self->oldest;
        recxl_hold_stores(self->worker, left * ENTRIES_PER_HELD_STORE + 1,
                          left > 0 ? self->commit_ps[self->oldest] : 0);
    }
}

static void store_held(struct interpreter *self, recxl_addr address, const struct access *access,
                       uint64_t commit_ps)
{
    if (self->oldest == self->end) {
        recxl_hold_stores(self->worker, 0, commit_ps);
    }
    self->commit_ps[self->end++] = commit_ps;
    recxl_store(self->worker, address, access->size, access->value);
    recxl_private_store(self->worker);
}

static uint64_t access_memory(struct interpreter *self, const struct access *access, uint64_t at_ps)
{
    struct recxl_worker *worker = self->worker;
    recxl_addr address = layout_address(self->layout, access->pointer);
    if (access->kind == ACCESS_STORE && self->timetable.steered) {
        store_held(self, address, access, at_ps);
        return 0;
    }
    release_stores(self, at_ps);
    recxl_sleep_until(worker, at_ps);
    switch (access->kind) {
    case ACCESS_LOAD:
        return recxl_load(worker, address, access->size);
    case ACCESS_EXCHANGE:
        return recxl_exchange(worker, address, access->size, access->value);
    case ACCESS_FETCH_ADD:
        return recxl_fetch_add(worker, address, access->size, access->value);
    case ACCESS_COMPARE_SWAP:
        return recxl_compare_swap(worker, address, access->size, access->expected, access->value);
    default:
        recxl_store(worker, address, access->size, access->value);
        return 0;
    }
}

static void fence(struct interpreter *self)
{
    release_stores(self, NEVER);
    recxl_fence(self->worker);
}

static void execute(struct interpreter *self, const struct instruction *instruction, uint64_t at_ps,
                    uint64_t *registers)
{
    struct access access = instruction_begin(instruction, registers);
    uint64_t loaded = 0;
    if (access.kind == ACCESS_NONE) {
        recxl_compute(self->worker, 1);
    } else if (access.kind == ACCESS_FENCE) {
        fence(self);
    } else if (pointer_is_valid(self->test, access.pointer, access.size)) {
        loaded = access_memory(self, &access, at_ps);
    } else {
        recxl_printf(self->worker, LITMUS_STRAY " %u\n", instruction->line);
    }
    instruction_end(instruction, registers, loaded);
}

void interpret(struct recxl_worker *worker, const struct batch *batch, unsigned run,
               unsigned thread, const struct layout *layout, uint64_t *registers)
{
    const struct litmus_thread *program = &batch->test->threads[thread];
    struct interpreter self = {.worker = worker, .test = batch->test, .layout = layout};
    batch_timetable(batch, run, thread, &self.timetable);
    memcpy(registers, program->initial, sizeof program->initial);
    warm_caches(&self);
    for (unsigned i = 0; i < program->count; i++) {
        execute(&self, &program->code[i], self.timetable.at_ps[i], registers);
    }
    fence(&self);
}
