/* What an instruction does to registers, and what it asks of memory. */
#pragma once

#include "workloads/litmus/test.h"

enum access_kind {
    ACCESS_NONE, /* registers only */
    ACCESS_FENCE,
    ACCESS_LOAD,
    ACCESS_STORE,
    ACCESS_EXCHANGE, /* this and the next two are atomic, and fences too */
    ACCESS_FETCH_ADD,
    ACCESS_COMPARE_SWAP,
};

struct access {
    enum access_kind kind;
    unsigned size;
    uint64_t pointer; /* may be invalid */
    uint64_t value;
    uint64_t expected;
};

enum access_kind access_kind_of(const struct instruction *instruction);
struct access instruction_begin(const struct instruction *instruction, const uint64_t *registers);
/* `loaded` is what the access read, if it read anything. */
void instruction_end(const struct instruction *instruction, uint64_t *registers, uint64_t loaded);
