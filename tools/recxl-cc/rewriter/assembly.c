/*
 * Inline assembly. A locked instruction or a move runs as it is, on a copy of the shared bytes.
 * A flush is taken out of the text. The hooks stand before and after, in the text's order.
 */
#include <stdlib.h>

#include "libnode/buffer.h"
#include "tools/recxl-cc/rewriter/assembly_text.h"
#include "tools/recxl-cc/rewriter/state.h"

#define NO_ARGUMENT UINT32_MAX

struct operands {
    struct assembly_operands known;
    unsigned arguments[NO_OPERAND + 1]; /* an output in a register has none */
};

static unsigned output_bytes(struct rewriter *r, LLVMValueRef call, unsigned index)
{
    LLVMTypeRef type = LLVMTypeOf(call);
    bool has_several = LLVMGetTypeKind(type) == LLVMStructTypeKind;
    return (unsigned)LLVMStoreSizeOfType(
        r->layout, has_several ? LLVMStructGetTypeAtIndex(type, index) : type);
}

static struct operands read_constraints(struct rewriter *r, LLVMValueRef call)
{
    size_t length = 0;
    const char *text = LLVMGetInlineAsmConstraintString(LLVMGetCalledValue(call), &length);
    char *copy = mem_printf("%.*s", (int)length, text);
    char *rest = copy;
    struct operands operands = {0};
    struct assembly_operands *known = &operands.known;
    for (unsigned i = 0, arguments = 0, outputs = 0; i <= NO_OPERAND; i++) {
        const char *constraint = rest != NULL && i < NO_OPERAND ? strsep(&rest, ",") : "";
        bool is_memory = strchr(constraint, '*') != NULL;
        operands.arguments[i] = NO_ARGUMENT;
        if (constraint[0] == '=' && !is_memory) {
            known->bytes[i] = output_bytes(r, call, outputs++);
        } else if (strchr("~!", constraint[0]) == NULL) {
            operands.arguments[i] = arguments;
            LLVMValueRef argument = LLVMGetOperand(call, arguments++);
            known->memory |= is_memory ? bit(i) : 0;
            known->private |= is_memory && is_private(argument) ? bit(i) : 0;
            known->bytes[i] =
                is_memory ? 0 : (unsigned)LLVMStoreSizeOfType(r->layout, LLVMTypeOf(argument));
            if (assembly_is(constraint, "\\{??\\}")) {
                memcpy(known->registers[i], constraint + 1, 2);
            }
        }
    }
    free(copy);
    return operands;
}

static LLVMValueRef build_offset(struct rewriter *r, LLVMValueRef address, long offset)
{
    LLVMValueRef index = word_constant(r, (uint64_t)offset);
    if (LLVMTypeOf(address) != r->pointer) {
        address = LLVMBuildIntToPtr(r->builder, address, r->pointer, "");
    }
    return offset == 0 ? address : LLVMBuildGEP2(r->builder, r->byte, address, &index, 1, "");
}

/* Old code often casts the operand to a char or to a huge array, so only a word's type counts. */
static uint64_t atomic_bytes(struct rewriter *r, LLVMValueRef call, unsigned argument)
{
    LLVMAttributeRef element = call_attribute(call, argument + 1, "elementtype");
    uint64_t bytes =
        element == NULL ? 0 : LLVMStoreSizeOfType(r->layout, LLVMGetTypeAttributeValue(element));
    return bytes == sizeof(uint64_t) || bytes == MAX_ATOMIC_BYTES ? bytes : 0;
}

static void set_address(struct rewriter *r, LLVMValueRef call, unsigned argument, LLVMValueRef base)
{
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, argument));
    LLVMSetOperand(call, argument,
                   type == r->pointer ? base : LLVMBuildPtrToInt(r->builder, base, type, ""));
}

/* How far from its operand the word with that bit is. The index is signed. */
static LLVMValueRef build_bit_offset(struct rewriter *r, LLVMValueRef index, unsigned bytes)
{
    LLVMTypeRef type = LLVMIntTypeInContext(r->context, 8 * bytes);
    index = LLVMBuildIntCast2(r->builder, index, type, true, "");
    index = LLVMBuildIntCast2(r->builder, index, r->word, true, "");
    return LLVMBuildAnd(r->builder, LLVMBuildAShr(r->builder, index, word_constant(r, 3), ""),
                        word_constant(r, -(uint64_t)bytes), "");
}

static void build_atomic(struct rewriter *r, LLVMValueRef call, const struct assembly_step *step,
                         LLVMValueRef address, const struct operands *operands)
{
    unsigned argument = operands->arguments[step->operand];
    LLVMValueRef offset = word_constant(r, 0);
    if (step->bit_index != NO_OPERAND) {
        offset = build_bit_offset(r, LLVMGetOperand(call, operands->arguments[step->bit_index]),
                                  step->bytes);
        address = LLVMBuildGEP2(r->builder, r->byte, address, &offset, 1, "");
    }
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        if (i != argument && call_attribute(call, i + 1, "elementtype") == NULL) {
            build_publish(r, LLVMGetOperand(call, i));
        }
    }
    LLVMValueRef copy =
        HOOK(r, "recxl_open_at", r->pointer, address,
             word_constant(r, step->bytes != 0 ? step->bytes : atomic_bytes(r, call, argument)));
    offset = LLVMBuildNeg(r->builder, offset, "");
    copy = LLVMBuildGEP2(r->builder, r->byte, copy, &offset, 1, "");
    set_address(r, call, argument, build_offset(r, copy, -step->displacement));
    build_before(r, LLVMGetNextInstruction(call));
    build_hook(r, "recxl_close", r->nothing, NULL, 0);
}

static bool moves_through(const struct assembly_step *step, unsigned operand)
{
    return step->kind >= STEP_LOAD && step->operand == operand;
}

/* Returns what takes the operand's place. The widest move is aligned in it, as that may need. */
static LLVMValueRef build_copy(struct rewriter *r, LLVMValueRef call,
                               const struct assembly *assembly, const struct assembly_step *first)
{
    const struct assembly_step *widest = first;
    long start = first->displacement;
    long end = start;
    for (const struct assembly_step *step = first; step < assembly->steps + assembly->step_count;
         step++) {
        if (moves_through(step, first->operand)) {
            widest = step->bytes > widest->bytes ? step : widest;
            start = step->displacement < start ? step->displacement : start;
            end = step->displacement + step->bytes > end ? step->displacement + step->bytes : end;
        }
    }
    start -= (long)((uint64_t)(start - widest->displacement) & (widest->bytes - 1));
    LLVMTypeRef type = LLVMArrayType2(r->byte, (uint64_t)(end - start));
    LLVMValueRef copy = build_temporary(r, type, call);
    LLVMSetAlignment(copy, widest->bytes);
    return build_offset(r, copy, -start);
}

static void build_move(struct rewriter *r, LLVMValueRef call, const struct assembly_step *step,
                       LLVMValueRef address, LLVMValueRef base)
{
    LLVMValueRef copy = build_offset(r, base, step->displacement);
    LLVMValueRef from = copy;
    if (step->kind == STEP_LOAD) {
        from = LLVMBuildExtractValue(
            r->builder, build_load_hook(r, address, step->bytes, decides_branch(call)), 0, "");
    }
    LLVMValueRef value =
        LLVMBuildLoad2(r->builder, LLVMIntTypeInContext(r->context, 8 * step->bytes), from, "");
    LLVMSetAlignment(value, 1);
    if (step->kind == STEP_LOAD) {
        LLVMSetAlignment(LLVMBuildStore(r->builder, value, copy), 1);
    } else {
        build_store_hook(r, address, value);
    }
    if (step->kind == STEP_STREAM) {
        HOOK(r, "recxl_streamed", r->nothing, address, word_constant(r, step->bytes));
    }
}

/* The hooks stand before the call up to the first write, and after it from then on. */
static void build_steps(struct rewriter *r, LLVMValueRef call, const struct assembly *assembly,
                        const struct operands *operands)
{
    LLVMValueRef addresses[MAX_ASSEMBLY_STEPS] = {0};
    LLVMValueRef copies[NO_OPERAND] = {0};
    bool needs_clock = assembly->reads_clock;
    LLVMValueRef next = LLVMGetNextInstruction(call);
    for (size_t i = 0; i < assembly->step_count; i++) {
        const struct assembly_step *step = &assembly->steps[i];
        if (step->kind >= STEP_FLUSH) {
            addresses[i] = build_offset(r, LLVMGetOperand(call, operands->arguments[step->operand]),
                                        step->displacement);
        }
    }
    for (size_t i = 0; i < assembly->step_count; i++) {
        const struct assembly_step *step = &assembly->steps[i];
        if (step->kind >= STEP_LOAD && copies[step->operand] == NULL) {
            copies[step->operand] = build_copy(r, call, assembly, step);
            set_address(r, call, operands->arguments[step->operand], copies[step->operand]);
        }
    }
    for (size_t i = 0; i < assembly->step_count; i++) {
        const struct assembly_step *step = &assembly->steps[i];
        if (needs_clock && (step->kind == STEP_ATOMIC || step->kind >= STEP_STORE)) {
            build_hook(r, "recxl_cycles", r->word, NULL, 0);
            needs_clock = false;
        }
        if (step->kind >= STEP_STORE) {
            build_before(r, next);
        }
        if (step->kind >= STEP_LOAD) {
            build_move(r, call, step, addresses[i], copies[step->operand]);
        } else if (step->kind == STEP_ATOMIC) {
            build_atomic(r, call, step, addresses[i], operands);
        } else if (step->kind == STEP_FLUSH) {
            HOOK(r, "recxl_flush_at", r->nothing, addresses[i], word_constant(r, step->flush));
        } else {
            build_hook(r, step->kind == STEP_MFENCE ? "recxl_mfence" : "recxl_sfence", r->nothing,
                       NULL, 0);
        }
    }
    if (needs_clock) {
        build_hook(r, "recxl_cycles", r->word, NULL, 0);
    }
}

/* Takes the flushes out, and has rdtsc read what recxl_cycles leaves. */
static void change_text(LLVMValueRef call, const struct assembly *assembly, char *text)
{
    bool changes = assembly->reads_clock;
    for (size_t i = 0; i < assembly->step_count; i++) {
        const struct assembly_step *step = &assembly->steps[i];
        if (step->kind == STEP_FLUSH) {
            memset(text + step->start, ' ', step->end - step->start);
            changes = true;
        }
    }
    if (!changes) {
        return;
    }
    struct buffer changed = {0};
    const char *rest = text;
    for (const char *at; (at = strcasestr(rest, "rdtsc")) != NULL;) {
        bool has_id = at[strlen("rdtsc")] == 'p' || at[strlen("rdtsc")] == 'P';
        buffer_printf(
            &changed,
            "%.*smovl recxl_cycles_read(%%rip), %%eax; movl recxl_cycles_read+4(%%rip), %%edx%s",
            (int)(at - rest), rest, has_id ? "; movl $$0, %ecx" : "");
        rest = at + strlen("rdtsc") + has_id;
    }
    buffer_printf(&changed, "%s", rest);
    LLVMValueRef old = LLVMGetCalledValue(call);
    size_t length = 0;
    const char *constraints = LLVMGetInlineAsmConstraintString(old, &length);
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
    struct operands operands = read_constraints(r, call);
    struct assembly assembly = assembly_read(text, &operands.known);
    for (size_t i = 0; i < assembly.step_count && assembly.refusal == NULL; i++) {
        const struct assembly_step *step = &assembly.steps[i];
        if (step->kind >= STEP_FLUSH && (operands.arguments[step->operand] == NO_ARGUMENT ||
                                         (step->bit_index != NO_OPERAND &&
                                          operands.arguments[step->bit_index] == NO_ARGUMENT) ||
                                         !LLVMIsACallInst(call))) {
            assembly.refusal = "changes the register that has its address";
        }
    }
    if (assembly.refusal != NULL) {
        char *message = mem_printf("recxl-cc cannot translate inline assembly that %s; use C or an "
                                   "__atomic builtin",
                                   assembly.refusal);
        report(r, call, message);
        free(message);
    } else {
        if (assembly.pauses) {
            build_hook(r, "recxl_pause", r->nothing, NULL, 0);
        }
        build_steps(r, call, &assembly, &operands);
        change_text(call, &assembly, text);
    }
    free(text);
}
