#include "workloads/litmus/execute.h"

static uint64_t read_register(const uint64_t *registers, struct register_part part, unsigned size)
{
    return (registers[part.index] >> part.shift) & low_bits(8 * size);
}

/* A write of four bytes clears the upper four. A narrower one keeps the rest. */
static void write_register(uint64_t *registers, struct register_part part, unsigned size,
                           uint64_t value)
{
    uint64_t mask = low_bits(8 * size) << part.shift;
    uint64_t kept = size >= sizeof(uint32_t) ? 0 : registers[part.index] & ~mask;
    registers[part.index] = kept | ((value << part.shift) & mask);
}

static uint64_t value_of(const struct operand *operand, const uint64_t *registers, unsigned size)
{
    return operand->kind == OPERAND_REGISTER ? read_register(registers, operand->base, size)
                                             : operand->number & low_bits(8 * size);
}

static uint64_t pointer_of(const struct operand *operand, const uint64_t *registers)
{
    return operand->number + read_register(registers, operand->base, operand->base.size) +
           read_register(registers, operand->index, operand->index.size) * operand->scale;
}

enum access_kind access_kind_of(const struct instruction *instruction)
{
    static const enum access_kind WRITES[] = {
        [OP_MOV] = ACCESS_STORE,
        [OP_XCHG] = ACCESS_EXCHANGE,
        [OP_ADD] = ACCESS_FETCH_ADD,
        [OP_XADD] = ACCESS_FETCH_ADD,
        [OP_CMPXCHG] = ACCESS_COMPARE_SWAP,
    };
    if (instruction->opcode == OP_MFENCE) {
        return ACCESS_FENCE;
    }
    if (instruction->to.kind == OPERAND_MEMORY) {
        return WRITES[instruction->opcode];
    }
    return instruction->from.kind == OPERAND_MEMORY ? ACCESS_LOAD : ACCESS_NONE;
}

struct access instruction_begin(const struct instruction *instruction, const uint64_t *registers)
{
    enum access_kind kind = access_kind_of(instruction);
    return (struct access){
        .kind = kind,
        .size = instruction->size,
        .pointer =
            pointer_of(kind == ACCESS_LOAD ? &instruction->from : &instruction->to, registers),
        .value = value_of(&instruction->from, registers, instruction->size),
        .expected = registers[ACCUMULATOR] & low_bits(8 * instruction->size),
    };
}

void instruction_end(const struct instruction *instruction, uint64_t *registers, uint64_t loaded)
{
    enum opcode opcode = instruction->opcode;
    const struct operand *to = &instruction->to;
    const struct operand *from = &instruction->from;
    unsigned size = instruction->size;
    if (to->kind == OPERAND_REGISTER) {
        uint64_t value = from->kind == OPERAND_MEMORY ? loaded : value_of(from, registers, size);
        loaded = value_of(to, registers, size);
        write_register(registers, to->base, size, value);
    }
    struct register_part accumulator = {.index = ACCUMULATOR};
    if (opcode == OP_XCHG || opcode == OP_XADD) {
        write_register(registers, from->base, size, loaded);
    } else if (opcode == OP_CMPXCHG && loaded != read_register(registers, accumulator, size)) {
        write_register(registers, accumulator, size, loaded);
    }
}
