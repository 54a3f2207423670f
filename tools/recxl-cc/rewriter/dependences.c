/*
 * Gives a value a second one, its `ready` (see hooks.h), which follows it through registers, calls
 * and simple locals. The hooks follow it through other memory. Only values that can lead to an
 * address get one. Arithmetic takes no time here, and a branch is taken to be predicted.
 */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

#define RESULT READY_ARGUMENTS

enum need {
    NEED_NONE,
    NEED_IF_FREE, /* it is stored or passed on, but that is not worth a hook for a private load */
    NEED_ALWAYS,
};

struct fact {
    LLVMValueRef value;
    enum need need;
    bool is_simple_local;
    bool is_placeholder; /* `ready` stands in for a value that is built later */
    LLVMValueRef ready;  /* of a simple local, where that is kept */
};

static struct fact *fact_of(const struct rewriter *r, LLVMValueRef value)
{
    return bsearch((const void *)&value, r->facts, r->fact_count, sizeof *r->facts, compare_keys);
}

LLVMValueRef ready_of(struct rewriter *r, LLVMValueRef value)
{
    const struct fact *fact = LLVMIsAAllocaInst(value) ? NULL : fact_of(r, value);
    return fact != NULL && fact->ready != NULL ? fact->ready : word_constant(r, 0);
}

void set_ready(struct rewriter *r, LLVMValueRef value, LLVMValueRef ready)
{
    const struct fact *fact = fact_of(r, value);
    if (fact->is_placeholder) {
        LLVMSetOperand(fact->ready, 0, ready);
    }
}

/* Numbers with a fraction are so rarely addresses that they carry none across memory or calls. */
static bool carries_ready(LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    kind = kind == LLVMVectorTypeKind ? LLVMGetTypeKind(LLVMGetElementType(type)) : kind;
    return kind == LLVMIntegerTypeKind || kind == LLVMPointerTypeKind || kind == LLVMStructTypeKind;
}

static struct fact *simple_local_of(const struct rewriter *r, LLVMValueRef access)
{
    struct fact *local = fact_of(r, pointer_of(access));
    return local != NULL && local->is_simple_local ? local : NULL;
}

bool is_in_place(const struct rewriter *r, LLVMValueRef access)
{
    return simple_local_of(r, access) != NULL ||
           (LLVMIsALoadInst(access) && is_fixed_constant(pointer_of(access)));
}

bool is_hooked(const struct rewriter *r, LLVMValueRef access)
{
    LLVMValueRef pointer = pointer_of(access);
    if (pointer == NULL || !is_private(pointer)) {
        return pointer != NULL;
    }
    if (is_in_place(r, access) || !fits_hook(r, access)) {
        return false;
    }
    LLVMValueRef value = LLVMGetOperand(access, 0);
    return LLVMIsALoadInst(access) ? fact_of(r, access)->need == NEED_ALWAYS
                                   : carries_ready(value) && !LLVMIsConstant(value);
}

static bool is_computed(LLVMValueRef value)
{
    return LLVMIsAInstruction(value) && !LLVMIsALoadInst(value) && !LLVMIsAAllocaInst(value) &&
           !LLVMIsAAtomicRMWInst(value) && !LLVMIsAAtomicCmpXchgInst(value) &&
           !LLVMIsALandingPadInst(value) && (!is_call(value) || is_arithmetic_call(value));
}

/* A call whose result is returned at once leaves that result's `ready` where it is wanted. */
static bool returns_own_value(LLVMValueRef at)
{
    if (!LLVMIsAReturnInst(at) || LLVMGetNumOperands(at) == 0) {
        return false;
    }
    LLVMValueRef value = LLVMGetOperand(at, 0);
    return carries_ready(value) &&
           (value != LLVMGetPreviousInstruction(at) || !is_function_call(value));
}

static void want(struct rewriter *r, struct instructions *work, LLVMValueRef value, enum need need)
{
    struct fact *fact = fact_of(r, value);
    if (fact != NULL && fact->need < need) {
        fact->need = need;
        instructions_add(work, value);
    }
}

static void want_passed(struct rewriter *r, struct instructions *work, LLVMValueRef value)
{
    if (carries_ready(value)) {
        want(r, work, value, LLVMTypeOf(value) == r->pointer ? NEED_ALWAYS : NEED_IF_FREE);
    }
}

static unsigned passed_count(LLVMValueRef at)
{
    return is_function_call(at) || is_memory_intrinsic(at)
               ? (unsigned)min_u64(LLVMGetNumArgOperands(at), READY_ARGUMENTS)
               : 0;
}

static void want_operands(struct rewriter *r, struct instructions *work, LLVMValueRef at)
{
    LLVMValueRef pointer = pointer_of(at);
    if (pointer != NULL && simple_local_of(r, at) == NULL) {
        want(r, work, pointer,
             LLVMIsALoadInst(at) && !is_private(pointer) ? NEED_ALWAYS : NEED_IF_FREE);
    }
    if ((LLVMIsAStoreInst(at) && simple_local_of(r, at) == NULL) || returns_own_value(at)) {
        want_passed(r, work, LLVMGetOperand(at, 0));
    }
    for (unsigned i = 0; i < passed_count(at); i++) {
        want_passed(r, work, LLVMGetOperand(at, i));
    }
}

static void want_sources(struct rewriter *r, struct instructions *work, const struct fact *fact)
{
    LLVMValueRef at = fact->value;
    if (LLVMIsALoadInst(at)) {
        want(r, work, pointer_of(at), fact->need);
    }
    for (LLVMUseRef use = fact->is_simple_local ? LLVMGetFirstUse(at) : NULL; use != NULL;
         use = LLVMGetNextUse(use)) {
        if (LLVMIsAStoreInst(LLVMGetUser(use))) {
            want(r, work, LLVMGetOperand(LLVMGetUser(use), 0), fact->need);
        }
    }
    for (int i = 0; is_computed(at) && i < LLVMGetNumOperands(at); i++) {
        want(r, work, LLVMGetOperand(at, (unsigned)i), fact->need);
    }
}

void find_dependences(struct rewriter *r, const struct instructions *own)
{
    unsigned parameters = LLVMCountParams(r->function);
    r->fact_count = own->count + parameters;
    r->facts = mem_alloc(r->fact_count, sizeof *r->facts);
    for (size_t i = 0; i < r->fact_count; i++) {
        LLVMValueRef value =
            i < parameters ? LLVMGetParam(r->function, (unsigned)i) : own->items[i - parameters];
        r->facts[i] = (struct fact){value, .is_simple_local = is_simple_local(r, value)};
    }
    qsort(r->facts, r->fact_count, sizeof *r->facts, compare_keys);

    struct instructions work = {0};
    for (size_t i = 0; i < own->count; i++) {
        want_operands(r, &work, own->items[i]);
    }
    while (work.count > 0) {
        want_sources(r, &work, fact_of(r, work.items[--work.count]));
    }
    free(work.items);
}

static LLVMValueRef passed_ready(struct rewriter *r, unsigned index)
{
    LLVMValueRef all = runtime_variable(r, "recxl_ready");
    LLVMSetThreadLocalMode(all, LLVMLocalExecTLSModel);
    return LLVMConstGEP2(r->word, all, &(LLVMValueRef){word_constant(r, index)}, 1);
}

static LLVMValueRef build_load(struct rewriter *r, LLVMValueRef from)
{
    return LLVMBuildLoad2(r->builder, r->word, from, "");
}

static void declare(struct rewriter *r, struct fact *fact)
{
    LLVMValueRef at = fact->value;
    if (fact->is_simple_local) {
        fact->ready = build_temporary(r, r->word, at);
        build_at_start(r, LLVMGetEntryBasicBlock(r->function));
        LLVMBuildStore(r->builder, word_constant(r, 0), fact->ready);
    } else if (LLVMIsAPHINode(at)) {
        build_before(r, at);
        fact->ready = LLVMBuildPhi(r->builder, r->word, "");
    } else if (is_function_call(at) && carries_ready(at)) {
        if (LLVMIsAInvokeInst(at)) {
            build_at_start(r, LLVMGetNormalDest(at));
        } else {
            build_before(r, LLVMGetNextInstruction(at));
        }
        fact->ready = build_load(r, passed_ready(r, RESULT));
    } else if (LLVMIsALoadInst(at) || is_computed(at)) {
        build_before(r, LLVMGetNextInstruction(at));
        fact->ready = LLVMBuildFreeze(r->builder, word_constant(r, 0), "");
        fact->is_placeholder = true;
    }
}

static LLVMValueRef build_latest_operand(struct rewriter *r, LLVMValueRef at)
{
    LLVMValueRef zero = word_constant(r, 0);
    LLVMValueRef latest = zero;
    for (int i = 0; i < LLVMGetNumOperands(at); i++) {
        LLVMValueRef ready = ready_of(r, LLVMGetOperand(at, (unsigned)i));
        if (ready != zero) {
            latest = latest == zero ? ready : HOOK(r, "llvm.umax.i64", r->word, latest, ready);
        }
    }
    return latest;
}

/* An invoke's result has its `ready` read only at the start of the next block. */
static void define_phi(struct rewriter *r, const struct fact *fact)
{
    for (unsigned i = 0; i < LLVMCountIncoming(fact->value); i++) {
        LLVMBasicBlockRef block = LLVMGetIncomingBlock(fact->value, i);
        LLVMValueRef value = LLVMGetIncomingValue(fact->value, i);
        LLVMValueRef ready =
            value == LLVMGetBasicBlockTerminator(block) ? word_constant(r, 0) : ready_of(r, value);
        LLVMAddIncoming(fact->ready, &ready, &block, 1);
    }
}

static void define(struct rewriter *r, LLVMValueRef at)
{
    const struct fact *fact = fact_of(r, at);
    const struct fact *local = pointer_of(at) != NULL ? simple_local_of(r, at) : NULL;
    build_before(r, at);
    if (LLVMIsAPHINode(at) && fact->ready != NULL) {
        define_phi(r, fact);
    } else if (local != NULL && LLVMIsAStoreInst(at) && local->ready != NULL) {
        LLVMBuildStore(r->builder, ready_of(r, LLVMGetOperand(at, 0)), local->ready);
    } else if (fact->is_placeholder) {
        set_ready(r, at, local != NULL ? build_load(r, local->ready) : build_latest_operand(r, at));
    } else if (LLVMIsAReturnInst(at) && returns_own_value(at)) {
        LLVMBuildStore(r->builder, ready_of(r, LLVMGetOperand(at, 0)), passed_ready(r, RESULT));
    }
    for (unsigned i = 0; i < passed_count(at); i++) {
        if (carries_ready(LLVMGetOperand(at, i))) {
            LLVMBuildStore(r->builder, ready_of(r, LLVMGetOperand(at, i)), passed_ready(r, i));
        }
    }
}

void build_dependences(struct rewriter *r, const struct instructions *own)
{
    for (size_t i = 0; i < own->count; i++) {
        if (fact_of(r, own->items[i])->need != NEED_NONE) {
            declare(r, fact_of(r, own->items[i]));
        }
    }
    build_at_start(r, LLVMGetEntryBasicBlock(r->function));
    for (unsigned i = 0; i < min_u64(LLVMCountParams(r->function), READY_ARGUMENTS); i++) {
        struct fact *fact = fact_of(r, LLVMGetParam(r->function, i));
        if (fact->need != NEED_NONE && carries_ready(fact->value)) {
            fact->ready = build_load(r, passed_ready(r, i));
        }
    }
    for (size_t i = 0; i < own->count; i++) {
        define(r, own->items[i]);
    }
}

/* In code that cannot be reached, a value may be computed from itself. */
void finish_dependences(struct rewriter *r)
{
    for (const struct fact *fact = r->facts; fact < r->facts + r->fact_count; fact++) {
        if (fact->is_placeholder) {
            LLVMValueRef ready = LLVMGetOperand(fact->ready, 0);
            LLVMReplaceAllUsesWith(fact->ready, ready != fact->ready ? ready : word_constant(r, 0));
            LLVMInstructionEraseFromParent(fact->ready);
        }
    }
    free(r->facts);
}
