/* Loads, stores, atomics, fences and copies, as x86 gives them. */
#include "libworker/worker.h"
#include "tools/recxl-cc/rewriter/state.h"

enum {
    POLL_DEPTH = 4 /* instructions between a load and the branch that it decides */
};

static uint64_t stored_bytes(struct rewriter *r, LLVMTypeRef type)
{
    return LLVMStoreSizeOfType(r->layout, type);
}

static void build_copy(struct rewriter *r, LLVMValueRef to, LLVMValueRef from, uint64_t bytes)
{
    HOOK(r, "recxl_copy", r->pointer, to, from, word_constant(r, bytes));
}

static bool reaches_branch(LLVMValueRef value, unsigned depth) /* NOLINT(misc-no-recursion) */
{
    for (LLVMUseRef use = LLVMGetFirstUse(value); use != NULL && depth > 0;
         use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        bool passes_on = LLVMIsACmpInst(user) || LLVMIsACastInst(user) ||
                         LLVMIsABinaryOperator(user) || LLVMIsASelectInst(user);
        if (LLVMIsABranchInst(user) || (passes_on && reaches_branch(user, depth - 1))) {
            return true;
        }
    }
    return false;
}

bool decides_branch(LLVMValueRef value)
{
    return reaches_branch(value, POLL_DEPTH);
}

LLVMValueRef build_load_hook(struct rewriter *r, LLVMValueRef from, uint64_t bytes, bool may_poll)
{
    LLVMTypeRef pair =
        LLVMStructTypeInContext(r->context, (LLVMTypeRef[]){r->pointer, r->word}, 2, false);
    return HOOK(r, may_poll && bytes <= sizeof(uint64_t) ? "recxl_issue_poll" : "recxl_issue_load",
                pair, from, word_constant(r, bytes), ready_of(r, from));
}

static void rewrite_load(struct rewriter *r, LLVMValueRef load)
{
    LLVMValueRef from = LLVMGetOperand(load, 0);
    uint64_t bytes = stored_bytes(r, LLVMTypeOf(load));
    bool polls = (LLVMGetVolatile(load) || LLVMGetOrdering(load) != LLVMAtomicOrderingNotAtomic) &&
                 decides_branch(load);
    if (!fits_hook(r, load)) {
        LLVMSetOperand(load, 0, build_temporary(r, LLVMTypeOf(load), load));
        build_copy(r, LLVMGetOperand(load, 0), from, bytes);
    } else {
        LLVMValueRef loaded = build_load_hook(r, from, bytes, polls);
        LLVMSetOperand(load, 0, LLVMBuildExtractValue(r->builder, loaded, 0, ""));
        set_ready(r, load, LLVMBuildExtractValue(r->builder, loaded, 1, ""));
    }
    loosen_access(r, load);
}

/* Puts the value in recxl_staged. Its padding is cleared, since other threads stage theirs too. */
static LLVMValueRef build_staged(struct rewriter *r, LLVMValueRef value)
{
    LLVMValueRef staged = runtime_variable(r, "recxl_staged");
    LLVMTypeKind kind = LLVMGetTypeKind(LLVMTypeOf(value));
    if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind) {
        LLVMBuildStore(r->builder, LLVMConstNull(LLVMVectorType(r->byte, MAX_HOOK_BYTES)), staged);
    }
    LLVMBuildStore(r->builder, value, staged);
    return stored_bytes(r, LLVMTypeOf(value)) <= sizeof(uint64_t)
               ? LLVMBuildLoad2(r->builder, r->word, staged, "")
               : word_constant(r, 0);
}

static LLVMValueRef build_word(struct rewriter *r, LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    if (kind == LLVMPointerTypeKind) {
        return LLVMBuildPtrToInt(r->builder, value, r->word, "");
    }
    if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind ||
        stored_bytes(r, type) > sizeof(uint64_t) ||
        (kind == LLVMVectorTypeKind &&
         LLVMGetTypeKind(LLVMGetElementType(type)) == LLVMPointerTypeKind)) {
        return build_staged(r, value);
    }
    LLVMTypeRef bits =
        LLVMIntTypeInContext(r->context, (unsigned)LLVMSizeOfTypeInBits(r->layout, type));
    return LLVMBuildZExtOrBitCast(r->builder, LLVMBuildBitCast(r->builder, value, bits, ""),
                                  r->word, "");
}

void build_store_hook(struct rewriter *r, LLVMValueRef to, LLVMValueRef value)
{
    HOOK(r, "recxl_issue_store", r->nothing, to, build_word(r, value),
         word_constant(r, stored_bytes(r, LLVMTypeOf(value))), ready_of(r, to), ready_of(r, value));
}

static bool is_non_temporal(struct rewriter *r, LLVMValueRef store)
{
    static const char NAME[] = "nontemporal";
    return LLVMGetMetadata(store, LLVMGetMDKindIDInContext(r->context, NAME, sizeof NAME - 1)) !=
           NULL;
}

static void rewrite_store(struct rewriter *r, LLVMValueRef store)
{
    LLVMValueRef value = LLVMGetOperand(store, 0);
    LLVMValueRef to = LLVMGetOperand(store, 1);
    uint64_t bytes = stored_bytes(r, LLVMTypeOf(value));
    if (fits_hook(r, store)) {
        build_store_hook(r, to, value);
    } else {
        LLVMValueRef temporary = build_temporary(r, LLVMTypeOf(value), store);
        LLVMBuildStore(r->builder, value, temporary);
        build_copy(r, to, temporary, bytes);
    }
    if (is_non_temporal(r, store) && LLVMTypeOf(to) == r->pointer) {
        HOOK(r, "recxl_streamed", r->nothing, to, word_constant(r, bytes));
    }
    if (LLVMGetOrdering(store) == LLVMAtomicOrderingSequentiallyConsistent) {
        build_hook(r, "recxl_mfence", r->nothing, NULL, 0);
    }
    LLVMInstructionEraseFromParent(store);
}

void build_publish(struct rewriter *r, LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    unsigned bits = LLVMGetTypeKind(type) == LLVMIntegerTypeKind ? LLVMGetIntTypeWidth(type) : 0;
    if (LLVMIsConstant(value)) {
        return;
    }
    if (type == r->pointer) {
        HOOK(r, "recxl_publish", r->nothing, build_word(r, value));
    }
    for (unsigned shift = 0; shift + 64 <= bits; shift += 64) {
        LLVMValueRef word = LLVMBuildLShr(r->builder, value, LLVMConstInt(type, shift, false), "");
        HOOK(r, "recxl_publish", r->nothing,
             LLVMBuildTruncOrBitCast(r->builder, word, r->word, ""));
    }
}

/* The instruction itself stays, and a later pass makes it a plain load and store. */
static void rewrite_atomic(struct rewriter *r, LLVMValueRef atomic)
{
    uint64_t bytes = stored_bytes(r, LLVMTypeOf(LLVMGetOperand(atomic, 1)));
    build_publish(r, LLVMGetOperand(atomic, LLVMIsAAtomicCmpXchgInst(atomic) ? 2 : 1));
    LLVMSetOperand(
        atomic, 0,
        HOOK(r, "recxl_open_at", r->pointer, LLVMGetOperand(atomic, 0), word_constant(r, bytes)));
    build_before(r, LLVMGetNextInstruction(atomic));
    build_hook(r, "recxl_close", r->nothing, NULL, 0);
}

static void rewrite_memory_intrinsic(struct rewriter *r, LLVMValueRef call)
{
    LLVMValueRef to = LLVMGetOperand(call, 0);
    LLVMValueRef second = LLVMGetOperand(call, 1);
    bool fills = calls(call, "llvm.memset");
    LLVMValueRef bytes = LLVMBuildIntCast2(r->builder, LLVMGetOperand(call, 2), r->word, false, "");
    if (fills) {
        HOOK(r, "recxl_fill", r->pointer, to,
             LLVMBuildZExt(r->builder, second, LLVMInt32TypeInContext(r->context), ""), bytes);
    } else {
        HOOK(r, "recxl_copy", r->pointer, to, second, bytes);
    }
    LLVMInstructionEraseFromParent(call);
}

/* A tail call may not be given a local. */
static bool is_forwarded(LLVMValueRef call, unsigned index)
{
    return LLVMIsAArgument(LLVMGetOperand(call, index)) && is_private(LLVMGetOperand(call, index));
}

/* The code generator's own copy must not read through a pointer that may have been guessed. */
static void copy_arguments_by_value(struct rewriter *r, LLVMValueRef call)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMAttributeRef by_value = call_attribute(call, i + 1, "byval");
        if (by_value != NULL && !LLVMIsAAllocaInst(LLVMGetOperand(call, i)) &&
            !is_forwarded(call, i)) {
            LLVMTypeRef type = LLVMGetTypeAttributeValue(by_value);
            LLVMValueRef temporary = build_temporary(r, type, call);
            LLVMSetAlignment(temporary, MAX_HOOK_BYTES);
            build_copy(r, temporary, LLVMGetOperand(call, i), LLVMABISizeOfType(r->layout, type));
            LLVMSetOperand(call, i, temporary);
        }
    }
}

static void replace_with_hook(struct rewriter *r, LLVMValueRef instruction, const char *name)
{
    LLVMValueRef hook = build_hook(r, name, LLVMTypeOf(instruction), NULL, 0);
    if (LLVMTypeOf(instruction) != r->nothing) {
        LLVMReplaceAllUsesWith(instruction, hook);
    }
    LLVMInstructionEraseFromParent(instruction);
}

/* The non-temporal stores here are the rare ones, for which LLVM has no plain store. */
static bool rewrite_flush(struct rewriter *r, LLVMValueRef call)
{
    static const struct {
        const char *name;
        enum recxl_flush kind;
    } FLUSHES[] = {
        {"llvm.x86.clwb", RECXL_CLWB},
        {"llvm.x86.clflushopt", RECXL_CLFLUSHOPT},
        {"llvm.x86.sse2.clflush", RECXL_CLFLUSH},
    };
    static const struct {
        const char *name;
        unsigned argument;
        unsigned bytes;
    } STREAMS[] = {
        {"llvm.x86.mmx.movnt.dq", 0, 8},      {"llvm.x86.mmx.maskmovq", 2, 8},
        {"llvm.x86.sse2.maskmov.dqu", 2, 16}, {"llvm.x86.directstore32", 0, 4},
        {"llvm.x86.directstore64", 0, 8},     {"llvm.x86.movdir64b", 0, 64},
    };
    for (size_t i = 0; i < COUNT_OF(FLUSHES); i++) {
        if (calls(call, FLUSHES[i].name)) {
            HOOK(r, "recxl_flush_at", r->nothing, LLVMGetOperand(call, 0),
                 word_constant(r, FLUSHES[i].kind));
            LLVMInstructionEraseFromParent(call);
            return true;
        }
    }
    for (size_t i = 0; i < COUNT_OF(STREAMS); i++) {
        if (calls(call, STREAMS[i].name)) {
            build_before(r, LLVMGetNextInstruction(call));
            HOOK(r, "recxl_streamed", r->nothing, LLVMGetOperand(call, STREAMS[i].argument),
                 word_constant(r, STREAMS[i].bytes));
            return true;
        }
    }
    return false;
}

/* Any other intrinsic that touches memory faults on a shared page, as library code does. */
static void rewrite_call(struct rewriter *r, LLVMValueRef call)
{
    if (is_assembly(call)) {
        rewrite_assembly(r, call);
    } else if (is_memory_intrinsic(call)) {
        rewrite_memory_intrinsic(r, call);
    } else if (calls(call, "llvm.x86.sse2.mfence")) {
        replace_with_hook(r, call, "recxl_mfence");
    } else if (calls(call, "llvm.x86.sse.sfence")) {
        replace_with_hook(r, call, "recxl_sfence");
    } else if (calls(call, "llvm.x86.sse2.pause")) {
        replace_with_hook(r, call, "recxl_pause");
    } else if (calls(call, "llvm.x86.rdtscp")) {
        LLVMValueRef pair =
            LLVMBuildInsertValue(r->builder, LLVMConstNull(LLVMTypeOf(call)),
                                 build_hook(r, "recxl_cycles", r->word, NULL, 0), 0, "");
        LLVMReplaceAllUsesWith(call, pair);
        LLVMInstructionEraseFromParent(call);
    } else if (calls(call, "llvm.x86.rdtsc") || calls(call, "llvm.readcyclecounter")) {
        replace_with_hook(r, call, "recxl_cycles");
    } else if (LLVMGetNumArgOperands(call) > MAX_STACK_WORDS / 2 && !r->weakens &&
               !calls(call, "__kmpc_fork_call") && /* which never leads into the C library */
               LLVMIsFunctionVarArg(LLVMGetCalledFunctionType(call))) {
        report(r, call, "recxl-cc allows a variadic call at most 64 arguments");
    } else if (!rewrite_flush(r, call)) {
        copy_arguments_by_value(r, call);
    }
}

void rewrite_access(struct rewriter *r, LLVMValueRef instruction)
{
    build_before(r, instruction);
    if (LLVMIsALoadInst(instruction)) {
        rewrite_load(r, instruction);
    } else if (LLVMIsAStoreInst(instruction)) {
        rewrite_store(r, instruction);
    } else if (LLVMIsAAtomicRMWInst(instruction) || LLVMIsAAtomicCmpXchgInst(instruction)) {
        rewrite_atomic(r, instruction);
    } else if (is_full_fence(instruction)) {
        replace_with_hook(r, instruction, "recxl_mfence");
    } else if (is_call(instruction)) {
        rewrite_call(r, instruction);
    }
}
