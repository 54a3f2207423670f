#include "tools/recxl/litmus/preview.h"

#include <string.h>

#include "libnode/map.h"
#include "libnode/rng.h"
#include "workloads/litmus/execute.h"
#include "workloads/litmus/order.h"

/* The search ends after a long dry spell, or at a cost near that of the runs themselves. */
enum {
    LEAST_CANDIDATES = 2000,
    PATIENCE = 8, /* times the candidates that it took to find the last new order */
    CANDIDATES_PER_ORDER = 200,
};

struct flat_thread {
    uint64_t registers[LITMUS_REGISTERS];
    unsigned next; /* instruction */
    unsigned oldest;
    unsigned end;
    struct access stores[LITMUS_MAX_INSTRUCTIONS]; /* those from `oldest` to `end` are buffered */
};

struct flat_machine {
    const struct litmus_test *test;
    uint8_t memory[LITMUS_MAX_LOCATIONS][LINE_BYTES];
    struct flat_thread threads[LITMUS_MAX_THREADS];
};

static void reset(struct flat_machine *machine, const struct litmus_test *test)
{
    machine->test = test;
    for (unsigned i = 0; i < test->location_count; i++) {
        memcpy(machine->memory[i], test->locations[i].initial, LINE_BYTES);
    }
    for (unsigned i = 0; i < test->thread_count; i++) {
        struct flat_thread *thread = &machine->threads[i];
        memcpy(thread->registers, test->threads[i].initial, sizeof thread->registers);
        thread->next = thread->oldest = thread->end = 0;
    }
}

static void lay_over(uint8_t *bytes, const struct access *store)
{
    memcpy(bytes + pointer_offset(store->pointer), &store->value, store->size);
}

static void commit(struct flat_machine *machine, const struct access *store)
{
    if (pointer_is_valid(machine->test, store->pointer, store->size)) {
        lay_over(machine->memory[pointer_location(store->pointer)], store);
    }
}

static uint64_t load(const struct flat_machine *machine, const struct flat_thread *thread,
                     uint64_t pointer, unsigned size)
{
    uint64_t value = 0;
    if (!pointer_is_valid(machine->test, pointer, size)) {
        return value;
    }
    uint8_t bytes[LINE_BYTES];
    memcpy(bytes, machine->memory[pointer_location(pointer)], LINE_BYTES);
    for (unsigned i = thread->oldest; i < thread->end; i++) {
        const struct access *store = &thread->stores[i];
        if (pointer_location(store->pointer) == pointer_location(pointer) &&
            pointer_is_valid(machine->test, store->pointer, store->size)) {
            lay_over(bytes, store);
        }
    }
    memcpy(&value, bytes + pointer_offset(pointer), size);
    return value;
}

static void execute(struct flat_machine *machine, struct flat_thread *thread,
                    const struct instruction *instruction)
{
    struct access access = instruction_begin(instruction, thread->registers);
    uint64_t loaded = 0;
    if (access.kind == ACCESS_STORE) {
        thread->stores[thread->end++] = access;
    } else if (access.kind >= ACCESS_LOAD) {
        loaded = load(machine, thread, access.pointer, access.size);
    }
    if (access.kind >= ACCESS_EXCHANGE &&
        (access.kind != ACCESS_COMPARE_SWAP || loaded == access.expected)) {
        access.value += access.kind == ACCESS_FETCH_ADD ? loaded : 0;
        commit(machine, &access);
    }
    instruction_end(instruction, thread->registers, loaded);
}

static void execute_until(struct flat_machine *machine, unsigned index, unsigned end)
{
    struct flat_thread *thread = &machine->threads[index];
    while (thread->next < end) {
        execute(machine, thread, &machine->test->threads[index].code[thread->next++]);
    }
}

static void take_steps(struct flat_machine *machine, const struct step *step, unsigned count)
{
    for (; count > 0; count--, step++) {
        struct flat_thread *thread = &machine->threads[step->thread];
        execute_until(machine, step->thread, step->instruction + 1);
        const struct instruction *code = machine->test->threads[step->thread].code;
        if (access_kind_of(&code[step->instruction]) == ACCESS_STORE) {
            commit(machine, &thread->stores[thread->oldest++]);
        }
    }
}

static void finish_threads(struct flat_machine *machine)
{
    for (unsigned thread = 0; thread < machine->test->thread_count; thread++) {
        execute_until(machine, thread, machine->test->threads[thread].count);
    }
}

static uint64_t value_at(const struct flat_machine *machine, struct observable observable)
{
    const struct litmus_test *test = machine->test;
    if (observable.is_register) {
        return machine->threads[observable.thread].registers[observable.index];
    }
    uint64_t value = 0;
    memcpy(&value,
           machine->memory[observable.index] + pointer_offset(observable_pointer(test, observable)),
           observable_type(test, observable).size);
    return value;
}

static uint64_t hash_progress(const struct flat_machine *machine)
{
    uint64_t hash = 0;
    for (unsigned i = 0; i < machine->test->thread_count; i++) {
        hash = mix64(hash + machine->threads[i].next) + machine->threads[i].oldest;
    }
    return mix64(hash);
}

uint64_t order_preview(const struct litmus_test *test, uint64_t order_seed, struct state *state)
{
    struct flat_machine machine;
    struct order order;
    order_draw(test, order_seed, &order);
    reset(&machine, test);
    take_steps(&machine, order.steps, order.before_kill);
    uint64_t progress = hash_progress(&machine);
    take_steps(&machine, order.steps + order.before_kill, order.count - order.before_kill);
    finish_threads(&machine);
    *state = (struct state){0};
    for (unsigned i = 0; i < test->observable_count; i++) {
        state->values[i] = value_at(&machine, test->observables[i]);
    }
    return progress;
}

static uint32_t hash_ending(const struct litmus_test *test, uint64_t order_seed, bool with_kill)
{
    struct state state;
    uint64_t progress = order_preview(test, order_seed, &state);
    uint64_t hash = with_kill ? progress : 0;
    for (unsigned i = 0; i < test->observable_count; i++) {
        hash = mix64(hash + 1) + state.values[i];
    }
    return (uint32_t)mix64(hash);
}

struct orders orders_choose(const struct litmus_test *test, uint64_t seed, uint64_t most,
                            bool with_kill)
{
    struct orders orders = {0};

    struct map endings = {0};
    struct rng rng = rng_seeded(seed, 0);
    uint64_t budget = LEAST_CANDIDATES + most * CANDIDATES_PER_ORDER;
    uint64_t limit = LEAST_CANDIDATES;
    for (uint64_t tried = 0; tried < limit && orders.count < max_u64(most, 1); tried++) {
        uint64_t candidate = rng_next(&rng) | 1;
        uint32_t ending = hash_ending(test, candidate, with_kill);
        if (map_get(&endings, ending) == 0) {
            map_put(&endings, ending, 1);
            *MEM_PUSH(orders.seeds, orders.count, orders.capacity) = candidate;
            limit = min_u64(LEAST_CANDIDATES + tried * PATIENCE, budget);
        }
    }
    map_free(&endings);
    return orders;
}
