/*
 * Makes a function safe to run with guessed values (see cn_daemon/guest/run_ahead.h). While a
 * thread runs ahead, its code writes only its simple locals, and enters only code that has been
 * through here or is known to be pure.
 */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/library.h"
#include "tools/recxl-cc/rewriter/state.h"

static bool assembly_mentions(LLVMValueRef call, const char *constraint)
{
    size_t length = 0;
    const char *text = LLVMGetInlineAsmConstraintString(LLVMGetCalledValue(call), &length);
    return memmem(text, length, constraint, strlen(constraint)) != NULL;
}

static bool needs_frame_register(LLVMValueRef function)
{
    struct instructions all = instructions_of(function);
    bool needs = false;
    for (size_t i = 0; i < all.count; i++) {
        needs |= is_assembly(all.items[i]) && assembly_mentions(all.items[i], "bp}");
    }
    free(all.items);
    return needs;
}

/* A parameter may be written where the caller has put it, and the checkpoint must cover that. */
static bool has_small_parameters(struct rewriter *r, LLVMValueRef function)
{
    uint64_t bytes = 0;
    for (unsigned i = 0; i < LLVMCountParams(function); i++) {
        LLVMAttributeRef by_value = parameter_attribute(function, i + 1, "byval");
        LLVMTypeRef type = by_value != NULL ? LLVMGetTypeAttributeValue(by_value)
                                            : LLVMTypeOf(LLVMGetParam(function, i));
        bytes +=
            max_u64(LLVMABISizeOfType(r->layout, type), sizeof(uint64_t)) +
            (LLVMABIAlignmentOfType(r->layout, type) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
    }
    return bytes <= MAX_PARAMETER_BYTES;
}

/* A jump table's bounds check may be left out on the strength of facts that a guess breaks. */
void allow_running_ahead(struct rewriter *r, LLVMValueRef function)
{
    const char *section = LLVMGetSection(function);
    bool is_placed = section != NULL && *section != '\0' && strcmp(section, ".text.startup") != 0;
    if (is_placed || LLVMHasPrefixData(function) || !has_small_parameters(r, function) ||
        needs_frame_register(function)) {
        return;
    }
    LLVMValueRef marker[] = {word_constant(r, RUN_AHEAD_MARKER),
                             word_constant(r, RUN_AHEAD_MARKER)};
    LLVMSetSection(function, RUN_AHEAD_SECTION);
    LLVMSetPrefixData(function, LLVMConstArray2(r->word, marker, COUNT_OF(marker)));
    add_text_attribute(r, function, "frame-pointer", "all");
    add_text_attribute(r, function, "no-jump-tables", "true");
}

bool is_surely_rewritten(const struct rewriter *r, LLVMValueRef callee)
{
    if (!LLVMIsAFunction(callee) || LLVMIsDeclaration(callee) || LLVMGetSection(callee) == NULL) {
        return false;
    }
    LLVMLinkage linkage = LLVMGetLinkage(callee);
    return strcmp(LLVMGetSection(callee), RUN_AHEAD_SECTION) == 0 &&
           (linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage ||
            (linkage == LLVMExternalLinkage && !r->weakens));
}

LLVMValueRef build_is_running_ahead(struct rewriter *r)
{
    return LLVMBuildIsNotNull(
        r->builder,
        LLVMBuildLoad2(r->builder, r->word, runtime_variable(r, "recxl_running_ahead"), ""), "");
}

static bool is_harmless_assembly(LLVMValueRef call)
{
    LLVMValueRef assembly = LLVMGetCalledValue(call);
    size_t length = 0;
    const char *text = LLVMGetInlineAsmAsmString(assembly, &length);
    return LLVMIsACallInst(call) &&
           (length == 0 ||
            (!LLVMGetInlineAsmHasSideEffects(assembly) && memchr(text, '(', length) == NULL &&
             !assembly_mentions(call, "*") && !assembly_mentions(call, "memory")));
}

static bool is_harmless_intrinsic(LLVMValueRef call)
{
    return is_arithmetic_call(call) || is_memory_intrinsic(call) || calls(call, "llvm.assume") ||
           calls(call, "llvm.experimental.noalias") || calls(call, "llvm.prefetch") ||
           calls(call, "llvm.stack") || calls(call, "llvm.invariant");
}

static bool follows_call_without_return(LLVMValueRef at)
{
    LLVMValueRef before = LLVMGetPreviousInstruction(at);
    return before != NULL && is_call(before) &&
           call_attribute(before, LLVMAttributeFunctionIndex, "noreturn") != NULL;
}

static bool must_stop(const struct rewriter *r, LLVMValueRef at)
{
    switch (LLVMGetInstructionOpcode(at)) {
    case LLVMStore:
        return !fits_hook(r, at) || LLVMGetOrdering(at) == LLVMAtomicOrderingSequentiallyConsistent;
    case LLVMLoad:
        return !fits_hook(r, at);
    case LLVMFence:
        return is_full_fence(at);
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
    case LLVMIndirectBr:
    case LLVMVAArg:
        return true;
    case LLVMUnreachable:
        return !follows_call_without_return(at);
    default:
        return is_assembly(at) ? !is_harmless_assembly(at)
                               : calls(at, "llvm.") && !is_harmless_intrinsic(at);
    }
}

static void divert(struct rewriter *r, LLVMValueRef access)
{
    bool stores = LLVMIsAStoreInst(access) != NULL;
    LLVMValueRef arguments[] = {pointer_of(access), word_constant(r, accessed_bytes(r, access))};
    LLVMSetOperand(access, stores,
                   build_hook_if(r, build_is_running_ahead(r),
                                 stores ? "recxl_ahead_store" : "recxl_ahead_load", r->pointer,
                                 arguments, COUNT_OF(arguments)));
    loosen_access(r, access);
}

void guard_instruction(struct rewriter *r, LLVMValueRef at)
{
    build_before(r, at);
    if (must_stop(r, at)) {
        build_hook_if(r, build_is_running_ahead(r), "recxl_ahead_stop", r->nothing, NULL, 0);
    } else if (pointer_of(at) != NULL && !is_hooked(r, at) && !is_in_place(r, at)) {
        divert(r, at);
    } else if (is_function_call(at) && !is_surely_rewritten(r, LLVMGetCalledValue(at)) &&
               !library_function_of(at).is_pure) {
        build_hook_if(r, build_is_running_ahead(r), "recxl_ahead_call", r->nothing,
                      &(LLVMValueRef){LLVMGetCalledValue(at)}, 1);
    }
}
