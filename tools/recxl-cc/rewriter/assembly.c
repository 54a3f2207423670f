/* Inline assembly. A locked instruction runs as it is, on a copy of the bytes of a held line. */
#include <stdlib.h>

#include "libnode/buffer.h"
#include "tools/recxl-cc/rewriter/assembly_text.h"
#include "tools/recxl-cc/rewriter/state.h"

#define NO_ARGUMENT UINT32_MAX

struct operands {
    uint64_t memory;
    uint64_t private;
    unsigned arguments[NO_OPERAND + 1]; /* an output in a register has none */
};

static struct operands read_constraints(LLVMValueRef call)
{
    size_t length = 0;
    const char *text = LLVMGetInlineAsmConstraintString(LLVMGetCalledValue(call), &length);
    char *copy = mem_printf("%.*s", (int)length, text);
    char *rest = copy;
    struct operands operands = {0};
    for (unsigned i = 0, argument = 0; i <= NO_OPERAND; i++) {
        const char *constraint = rest != NULL && i < NO_OPERAND ? strsep(&rest, ",") : "";
        bool is_memory = strchr(constraint, '*') != NULL;
        bool has_argument =
            strchr("~!", constraint[0]) == NULL && (constraint[0] != '=' || is_memory);
        operands.arguments[i] = has_argument ? argument++ : NO_ARGUMENT;
        if (has_argument && is_memory) {
            operands.memory |= bit(i);
            operands.private |=
                is_private(LLVMGetOperand(call, operands.arguments[i])) ? bit(i) : 0;
        }
    }
    free(copy);
    return operands;
}

static void make_atomic(struct rewriter *r, LLVMValueRef call, unsigned argument)
{
    LLVMValueRef address = LLVMGetOperand(call, argument);
    LLVMTypeRef type = LLVMTypeOf(address);
    LLVMAttributeRef element = call_attribute(call, argument + 1, "elementtype");
    uint64_t bytes =
        element == NULL ? 0 : LLVMStoreSizeOfType(r->layout, LLVMGetTypeAttributeValue(element));
    /* Old code often casts the operand to a char or to a huge array, so only a word's type counts.
     */
    bool is_known = bytes == sizeof(uint64_t) || bytes == MAX_ATOMIC_BYTES;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        if (i != argument && call_attribute(call, i + 1, "elementtype") == NULL) {
            build_publish(r, LLVMGetOperand(call, i));
        }
    }
    if (type != r->pointer) {
        address = LLVMBuildIntToPtr(r->builder, address, r->pointer, "");
    }
    LLVMValueRef copy =
        HOOK(r, "recxl_open_at", r->pointer, address, word_constant(r, is_known ? bytes : 0));
    LLVMSetOperand(call, argument,
                   type == r->pointer ? copy : LLVMBuildPtrToInt(r->builder, copy, type, ""));
    build_before(r, LLVMGetNextInstruction(call));
    build_hook(r, "recxl_close", r->nothing, NULL, 0);
}

static void read_model_clock(struct rewriter *r, LLVMValueRef call, const char *text)
{
    struct buffer changed = {0};
    for (const char *at; (at = strcasestr(text, "rdtsc")) != NULL;) {
        bool has_id = at[strlen("rdtsc")] == 'p' || at[strlen("rdtsc")] == 'P';
        buffer_printf(
            &changed,
            "%.*smovl recxl_cycles_read(%%rip), %%eax; movl recxl_cycles_read+4(%%rip), %%edx%s",
            (int)(at - text), text, has_id ? "; movl $$0, %ecx" : "");
        text = at + strlen("rdtsc") + has_id;
    }
    buffer_printf(&changed, "%s", text);
    LLVMValueRef old = LLVMGetCalledValue(call);
    size_t length = 0;
    const char *constraints = LLVMGetInlineAsmConstraintString(old, &length);
    build_hook(r, "recxl_cycles", r->word, NULL, 0);
    LLVMSetOperand(call, (unsigned)LLVMGetNumOperands(call) - 1,
                   LLVMGetInlineAsm(LLVMGetInlineAsmFunctionType(old), buffer_text(&changed),
                                    changed.size, constraints, length, true, false,
                                    LLVMInlineAsmDialectATT, false));
    buffer_free(&changed);
}

void rewrite_assembly(struct rewriter *r, LLVMValueRef call)
{
    size_t length = 0;
    const char *original = LLVMGetInlineAsmAsmString(LLVMGetCalledValue(call), &length);
    char *text = mem_printf("%.*s", (int)length, original);
    struct operands operands = read_constraints(call);
    struct assembly assembly = assembly_read(text, operands.memory, operands.private);
    unsigned argument = operands.arguments[assembly.operand];
    if (assembly.refusal == NULL && assembly.operand != NO_OPERAND &&
        (argument == NO_ARGUMENT || !LLVMIsACallInst(call))) {
        assembly.refusal = "changes the register that has its address";
    }
    if (assembly.refusal != NULL) {
        char *message = mem_printf("recxl-cc cannot translate inline assembly that %s; use C or an "
                                   "__atomic builtin",
                                   assembly.refusal);
        report(r, call, message);
        free(message);
    } else {
        if (assembly.fences || assembly.pauses) {
            build_hook(r, assembly.fences ? "recxl_mfence" : "recxl_pause", r->nothing, NULL, 0);
        }
        if (assembly.reads_clock) {
            read_model_clock(r, call, text);
        }
        if (assembly.operand != NO_OPERAND) {
            make_atomic(r, call, argument);
        }
    }
    free(text);
}
