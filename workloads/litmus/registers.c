#include <strings.h>

#include "workloads/litmus/test.h"

enum {
    X86_REGISTERS = 8,
    WIDTHS = 5,
};

/* In the order in which herd prints them. */
static const char *const NAMES[LITMUS_REGISTERS][WIDTHS] = {
    {"rax", "EAX", "ax", "al", "ah"}, {"rbx", "EBX", "bx", "bl", "bh"},
    {"rcx", "ECX", "cx", "cl", "ch"}, {"rdx", "EDX", "dx", "dl", "dh"},
    {"rsi", "ESI", "si", "sil"},      {"rdi", "EDI", "di", "dil"},
    {"rbp", "EBP", "bp", "bpl"},      {"rsp", "ESP", "sp", "spl"},
    {"r8", "r8d", "r8w", "r8b"},      {"r9", "r9d", "r9w", "r9b"},
    {"r10", "r10d", "r10w", "r10b"},  {"r11", "r11d", "r11w", "r11b"},
    {"r12", "r12d", "r12w", "r12b"},  {"r13", "r13d", "r13w", "r13b"},
    {"r14", "r14d", "r14w", "r14b"},  {"r15", "r15d", "r15w", "r15b"},
};

const char *register_name(enum dialect dialect, unsigned index)
{
    return NAMES[index][dialect == DIALECT_X86];
}

struct register_part register_named(enum dialect dialect, const char *name)
{
    static const uint8_t SIZES[WIDTHS] = {8, 4, 2, 1, 1};
    unsigned count = dialect == DIALECT_X86 ? X86_REGISTERS : LITMUS_REGISTERS;
    for (unsigned index = 0; index < count; index++) {
        for (unsigned width = dialect == DIALECT_X86; width < WIDTHS; width++) {
            if (NAMES[index][width] != NULL && strcasecmp(NAMES[index][width], name) == 0) {
                return (struct register_part){index, SIZES[width], width == WIDTHS - 1 ? 8 : 0};
            }
        }
    }
    return (struct register_part){0};
}
