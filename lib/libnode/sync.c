#include "libnode/sync.h"

#include <errno.h>
#include <stdlib.h>

#include "libnode/rng.h"

/* The state of what a robust mutex guards. */
enum health {
    HEALTHY,
    REPAIRING,
    UNRECOVERABLE,
};

/* Addresses whose hashes collide take the next keys. No object is removed, so there is no gap. */
static struct sync_object *probe(const struct sync_table *table, uint64_t address, uint32_t *key)
{
    uint32_t index;
    for (*key = (uint32_t)mix64(address); (index = map_get(&table->indexes, *key)) != 0; ++*key) {
        if (table->objects[index - 1].address == address) {
            return &table->objects[index - 1];
        }
    }
    return NULL;
}

struct sync_object *sync_table_find(const struct sync_table *table, uint64_t address)
{
    uint32_t key;
    return probe(table, address, &key);
}

struct sync_object *sync_table_get(struct sync_table *table, uint64_t address)
{
    uint32_t key;
    struct sync_object *object = probe(table, address, &key);
    if (object == NULL) {
        table->objects =
            mem_grow(table->objects, &table->capacity, table->count + 1, sizeof *object);
        object = &table->objects[table->count++];
        *object = (struct sync_object){.address = address};
        map_put(&table->indexes, key, (uint32_t)table->count);
    }
    return object;
}

void sync_table_free(struct sync_table *table)
{
    map_free(&table->indexes);
    free(table->objects);
}

static void give_to(struct sync_state *state, const struct sync_message *request)
{
    state->holder = request->thread;
    state->holder_life = request->life;
    state->depth = 0;
}

/* A mutex's kind is in the program's memory, so it is asked for only where it matters. */
static int meet_holder(struct sync_state *state, const struct sync_message *request,
                       enum holder_fate fate)
{
    unsigned flags = request->call.flags;
    bool is_own = state->holder == request->thread;
    if (!is_own && fate == HOLDER_RUNS) {
        return SYNC_WAITS;
    }
    if ((flags & SYNC_KIND_KNOWN) == 0) {
        return SYNC_NEEDS_KIND;
    }
    if (is_own && (flags & SYNC_RECURSIVE)) {
        state->depth++;
        return 0;
    }
    if (is_own) {
        return (flags & (SYNC_CHECKS_OWNER | SYNC_TRY)) == SYNC_CHECKS_OWNER ? EDEADLK : SYNC_WAITS;
    }
    if ((flags & SYNC_ROBUST) == 0) {
        return fate == HOLDER_DIED ? SYNC_HOLDER_DIED : SYNC_WAITS;
    }
    give_to(state, request);
    state->health = REPAIRING;
    return EOWNERDEAD;
}

static int lock(struct sync_state *state, const struct sync_message *request, enum holder_fate fate)
{
    if (state->health == UNRECOVERABLE) {
        return ENOTRECOVERABLE;
    }
    if (state->holder != 0) {
        return meet_holder(state, request, fate);
    }
    if (request->call.op == SYNC_READ_LOCK) {
        state->readers++;
    } else if (state->readers == 0) {
        give_to(state, request);
    } else {
        return SYNC_WAITS;
    }
    return 0;
}

/* As with glibc, any thread can unlock a plain mutex. */
static int unlock(struct sync_state *state, const struct sync_message *request)
{
    unsigned flags = request->call.flags;
    if (state->holder != request->thread && flags != SYNC_KIND_KNOWN) {
        return flags & SYNC_KIND_KNOWN ? EPERM : SYNC_NEEDS_KIND;
    }
    if (state->depth > 0) {
        state->depth--;
    } else {
        state->holder = 0;
        state->health = state->health == HEALTHY ? HEALTHY : UNRECOVERABLE;
    }
    return 0;
}

static int make_consistent(struct sync_state *state, const struct sync_message *request)
{
    if (state->health != REPAIRING || state->holder != request->thread) {
        return EINVAL;
    }
    state->health = HEALTHY;
    return 0;
}

static int add_units(struct sync_state *state, int change, uint32_t limit, int at_limit)
{
    if (state->units == limit) {
        return at_limit;
    }
    state->units += (uint32_t)change;
    return 0;
}

struct sync_result sync_apply(struct sync_state *state, const struct sync_message *request,
                              enum holder_fate fate)
{
    uint32_t holder = state->holder;
    switch (request->call.op) {
    case SYNC_LOCK:
    case SYNC_READ_LOCK:
        return (struct sync_result){lock(state, request, fate), holder};
    case SYNC_UNLOCK:
        if (state->readers > 0) {
            state->readers--;
            return (struct sync_result){.value = 1};
        }
        return (struct sync_result){.outcome = unlock(state, request)};
    case SYNC_MAKE_CONSISTENT:
        return (struct sync_result){.outcome = make_consistent(state, request)};
    case SYNC_DESTROY_LOCK:
        if (holder != 0 && fate == HOLDER_RUNS) {
            return (struct sync_result){.outcome = SYNC_WAITS};
        }
        *state = (struct sync_state){0};
        return (struct sync_result){0};
    case SYNC_SEM_WAIT:
        return (struct sync_result){.outcome = add_units(state, -1, 0, SYNC_WAITS)};
    case SYNC_SEM_POST:
        return (struct sync_result){.outcome = add_units(state, 1, INT32_MAX, EOVERFLOW)};
    default:
        return (struct sync_result){.value = state->units};
    }
}
