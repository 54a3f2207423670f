#include "tools/recxl/litmus/states.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Each level of nesting leaves at most the left sides of an OR, an AND and a => waiting. */
    MAX_PENDING_TERMS = 3 * (LITMUS_MAX_NESTING + 2)
};

/* Registers by thread, and then locations by name. */
static bool prints_before(const struct litmus_test *test, struct observable a, struct observable b)
{
    if (a.is_register != b.is_register) {
        return a.is_register;
    }
    if (a.is_register) {
        return a.thread != b.thread ? a.thread < b.thread : a.index < b.index;
    }
    int by_name = strcmp(test->locations[a.index].name, test->locations[b.index].name);
    return by_name != 0 ? by_name < 0 : a.element < b.element;
}

void states_init(struct states *states, const struct litmus_test *test)
{
    *states = (struct states){.test = test};
    for (unsigned slot = 0; slot < test->observable_count; slot++) {
        if (!test->observables[slot].shown) {
            continue;
        }
        unsigned at = states->shown_count++;
        while (at > 0 && prints_before(test, test->observables[slot],
                                       test->observables[states->shown[at - 1]])) {
            states->shown[at] = states->shown[at - 1];
            at--;
        }
        states->shown[at] = slot;
    }
}

void states_free(struct states *states)
{
    free(states->items);
}

/* The value as the observable's type reads it, extended to 64 bits. */
static uint64_t typed_value(const struct litmus_test *test, unsigned slot, uint64_t raw)
{
    struct value_type type = observable_type(test, test->observables[slot]);
    unsigned bits = 8 * type.size;
    if (bits == 0) {
        bits = raw <= UINT32_MAX ? 32 : 64;
    }
    bool negative = !type.is_unsigned && has_bit(raw, bits - 1);
    return negative ? raw | ~low_bits(bits) : raw & low_bits(bits);
}

/* A register that was lost equals nothing. */
static bool leaf_holds(const struct litmus_test *test, const struct term *term,
                       const struct state *state)
{
    if (term->kind == TERM_CONSTANT) {
        return term->value != 0;
    }
    if (has_bit(state->lost, term->observable)) {
        return false;
    }
    uint64_t value = state->values[term->observable];
    if (term->kind == TERM_SAME_AS) {
        return !has_bit(state->lost, term->value) && value == state->values[term->value];
    }
    return value == typed_value(test, term->observable, term->value);
}

static bool connect(enum term_kind kind, bool left, bool right)
{
    if (kind == TERM_AND) {
        return left && right;
    }
    return (kind == TERM_OR ? left : !left) || right;
}

static bool holds(const struct litmus_test *test, const struct proposition *proposition,
                  const struct state *state)
{
    bool stack[MAX_PENDING_TERMS] = {true};
    size_t top = 0;
    for (size_t i = 0; i < proposition->count; i++) {
        const struct term *term = &proposition->terms[i];
        if (term->kind < TERM_NOT) {
            ASSERT(top + 1 < MAX_PENDING_TERMS);
            stack[++top] = leaf_holds(test, term, state);
        } else if (term->kind == TERM_NOT) {
            stack[top] = !stack[top];
        } else {
            ASSERT(top > 1);
            top--;
            stack[top] = connect(term->kind, stack[top], stack[top + 1]);
        }
    }
    return stack[top];
}

static int compare(const struct states *states, const struct state *a, const struct state *b)
{
    for (unsigned i = 0; i < states->shown_count; i++) {
        unsigned slot = states->shown[i];
        if (has_bit(a->lost, slot) != has_bit(b->lost, slot)) {
            return has_bit(a->lost, slot) ? 1 : -1;
        }
        if (a->values[slot] != b->values[slot]) {
            return (int64_t)a->values[slot] < (int64_t)b->values[slot] ? -1 : 1;
        }
    }
    return 0;
}

static struct seen_state *find_or_insert(struct states *states, const struct state *state)
{
    size_t low = 0;
    for (size_t high = states->count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = compare(states, state, &states->items[middle].state);
        if (order == 0) {
            return &states->items[middle];
        }
        if (order < 0) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    states->items =
        mem_grow(states->items, &states->capacity, states->count + 1, sizeof *states->items);
    struct seen_state *item = &states->items[low];
    memmove(item + 1, item, (states->count++ - low) * sizeof *item);
    *item = (struct seen_state){.state = *state};
    return item;
}

void states_add(struct states *states, const struct state *raw)
{
    const struct litmus_test *test = states->test;
    struct state state = {.lost = raw->lost};
    for (unsigned slot = 0; slot < test->observable_count; slot++) {
        state.values[slot] = typed_value(test, slot, raw->values[slot]);
    }
    if (holds(test, &test->filter, &state)) {
        find_or_insert(states, &state)->runs++;
        *(holds(test, &test->condition, &state) ? &states->positive : &states->negative) += 1;
    }
}

static void format_observable(const struct litmus_test *test, struct observable observable,
                              struct buffer *text)
{
    if (observable.is_register) {
        buffer_printf(text, "%u:%s", observable.thread,
                      register_name(test->dialect, observable.index));
    } else if (test->locations[observable.index].elements > 0) {
        buffer_printf(text, "%s[%u]", test->locations[observable.index].name, observable.element);
    } else {
        buffer_printf(text, "[%s]", test->locations[observable.index].name);
    }
}

static void format_value(const struct litmus_test *test, struct observable observable,
                         uint64_t value, struct buffer *text)
{
    if (test->has_pointers && pointer_is_valid(test, value, 1)) {
        buffer_printf(text, "%s", test->locations[pointer_location(value)].name);
        if (pointer_offset(value) != 0) {
            buffer_printf(text, "+%u", pointer_offset(value));
        }
    } else if (observable_type(test, observable).is_unsigned) {
        buffer_printf(text, "%" PRIu64, value);
    } else {
        buffer_printf(text, "%" PRId64, (int64_t)value);
    }
}

void state_format(const struct states *states, const struct state *state, struct buffer *text)
{
    const struct litmus_test *test = states->test;
    const char *separator = "";
    for (unsigned i = 0; i < states->shown_count; i++) {
        unsigned slot = states->shown[i];
        if (!has_bit(state->lost, slot)) {
            buffer_printf(text, "%s", separator);
            format_observable(test, test->observables[slot], text);
            buffer_printf(text, "=");
            format_value(test, test->observables[slot], state->values[slot], text);
            buffer_printf(text, ";");
            separator = " ";
        }
    }
}

void states_format(const struct states *states, struct buffer *text)
{
    const char *name = states->test->name;
    buffer_printf(text, "Test %s\nStates %zu\n", name, states->count);
    for (size_t i = 0; i < states->count; i++) {
        state_format(states, &states->items[i].state, text);
        buffer_printf(text, "\n");
    }
    const char *how_often = states->negative == 0 ? "Always" : "Sometimes";
    buffer_printf(text, "Observation %s %s %" PRIu64 " %" PRIu64 "\n", name,
                  states->positive == 0 ? "Never" : how_often, states->positive, states->negative);
}
