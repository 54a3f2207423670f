/* A litmus test in herd's format, as the parser leaves it. docs/litmus.md has the grammar. */
#pragma once

#include "libnode/base.h"
#include "libnode/line.h"

enum {
    LITMUS_MAX_TEXT_BYTES = 128 << 10,
    LITMUS_MAX_THREADS = 16,
    LITMUS_MAX_INSTRUCTIONS = 32, /* of one thread */
    LITMUS_MAX_LOCATIONS = 32,
    LITMUS_MAX_OBSERVABLES = 64,
    LITMUS_MAX_NESTING = 200, /* of a condition */
    LITMUS_NAME_BYTES = 64,
    LITMUS_REGISTERS = 16,
    ACCUMULATOR = 0, /* the register that CMPXCHG compares */
};

enum dialect {
    DIALECT_X86,    /* Intel: the destination comes first */
    DIALECT_X86_64, /* AT&T */
};

/* All zeroes is herd's default: an int, which here widens if a value does not fit. */
struct value_type {
    uint8_t size;
    bool is_unsigned;
};

/* A variable or an array, of at most one line. */
struct location {
    char name[LITMUS_NAME_BYTES];
    struct value_type type; /* of an element; the size is never 0 after parsing */
    unsigned elements;      /* 0 if it is not an array */
    uint8_t initial[LINE_BYTES];
};

/* Some bytes of a register: AH is {0, 1, 8}. */
struct register_part {
    uint8_t index;
    uint8_t size; /* 0 for no register */
    uint8_t shift;
};

enum operand_kind {
    OPERAND_IMMEDIATE,
    OPERAND_REGISTER,
    OPERAND_MEMORY, /* at number + base + index * scale */
};

struct operand {
    enum operand_kind kind;
    uint64_t number;
    struct register_part base; /* also the register of OPERAND_REGISTER */
    struct register_part index;
    uint8_t scale;
};

enum opcode {
    OP_MOV,
    OP_MFENCE,
    OP_XCHG,
    OP_ADD,
    OP_XADD,
    OP_CMPXCHG,
};

/* Only a move has its source in memory. */
struct instruction {
    enum opcode opcode;
    unsigned size;
    unsigned line;
    struct operand to;
    struct operand from;
};

struct litmus_thread {
    unsigned count;
    struct instruction code[LITMUS_MAX_INSTRUCTIONS];
    uint64_t initial[LITMUS_REGISTERS];
    struct value_type types[LITMUS_REGISTERS];
};

/* A register, variable or array element whose final value matters. */
struct observable {
    bool is_register;
    bool shown; /* false if only the filter names it */
    uint8_t thread;
    uint8_t index; /* of the register or the location */
    uint8_t element;
};

enum term_kind {
    TERM_CONSTANT, /* true if `value` is not 0 */
    TERM_HAS_VALUE,
    TERM_SAME_AS, /* `value` is another observable */
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_IMPLIES,
};

struct term {
    enum term_kind kind;
    unsigned observable;
    uint64_t value;
};

/* In postfix order. With no terms it is true. */
struct proposition {
    struct term *terms;
    size_t count;
    size_t capacity;
};

struct litmus_test {
    char *name;
    enum dialect dialect;
    bool has_pointers; /* some location's address is used as a value */
    unsigned thread_count;
    unsigned location_count;
    unsigned observable_count;
    struct litmus_thread threads[LITMUS_MAX_THREADS];
    struct location locations[LITMUS_MAX_LOCATIONS];
    struct observable observables[LITMUS_MAX_OBSERVABLES];
    struct proposition filter;
    struct proposition condition; /* without its quantifier, which changes nothing that is shown */
};

/* `text` is as text_decode gives it. NULL, with "ORIGIN:LINE: why", if it is not a test. */
struct litmus_test *litmus_parse(const char *origin, const char *text, struct error *error);
void litmus_free(struct litmus_test *test);

/* "EAX" or "rax". */
const char *register_name(enum dialect dialect, unsigned index);
/* In any letter case. The size is 0 if the dialect has no such register. */
struct register_part register_named(enum dialect dialect, const char *name);

/*
 * A test sees the same addresses in every run, wherever its locations really are. They fit 31 bits
 * and are far from the numbers that tests store.
 */
enum {
    POINTER_BASE = 0x7e570000,
    POINTER_STRIDE = 0x100,
};

static inline uint64_t pointer_to(unsigned location)
{
    return POINTER_BASE + (uint64_t)location * POINTER_STRIDE;
}

static inline uint64_t pointer_location(uint64_t pointer)
{
    return (pointer - POINTER_BASE) / POINTER_STRIDE;
}

static inline unsigned pointer_offset(uint64_t pointer)
{
    return pointer % POINTER_STRIDE;
}

/* A whole number of words. */
static inline unsigned location_bytes(const struct location *location)
{
    unsigned bytes = location->type.size * location->elements;
    return (unsigned)max_u64((bytes + WORD_BYTES - 1) / WORD_BYTES, 1) * WORD_BYTES;
}

/* Whether all `size` bytes are in one location. */
static inline bool pointer_is_valid(const struct litmus_test *test, uint64_t pointer, unsigned size)
{
    uint64_t location = pointer_location(pointer);
    return location < test->location_count &&
           pointer_offset(pointer) + size <= location_bytes(&test->locations[location]);
}

static inline struct value_type observable_type(const struct litmus_test *test,
                                                struct observable observable)
{
    return observable.is_register ? test->threads[observable.thread].types[observable.index]
                                  : test->locations[observable.index].type;
}

static inline uint64_t observable_pointer(const struct litmus_test *test,
                                          struct observable observable)
{
    return pointer_to(observable.index) +
           (uint64_t)observable.element * observable_type(test, observable).size;
}
