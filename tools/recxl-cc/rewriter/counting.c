/* Each block charges its instructions and private stores. One IR instruction counts as one. */
#include <llvm-c/DebugInfo.h>
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

#define TICK_IF_DUE "recxl.tick_if_due"

/* These vanish in the machine's addressing modes and registers, or are no code, or a hook counts
 * them. */
static bool is_free(LLVMValueRef instruction)
{
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMPHI:
    case LLVMAlloca:
    case LLVMGetElementPtr:
    case LLVMBitCast:
    case LLVMTrunc:
    case LLVMPtrToInt:
    case LLVMIntToPtr:
    case LLVMExtractValue:
    case LLVMFreeze:
        return true;
    case LLVMLoad:
        return !is_private(LLVMGetOperand(instruction, 0));
    case LLVMStore:
        return !is_private(LLVMGetOperand(instruction, 1));
    default:
        return calls(instruction, "llvm.lifetime") || calls(instruction, "llvm.dbg") ||
               calls(instruction, "llvm.assume") || calls(instruction, "llvm.experimental.noalias");
    }
}

/* The C API cannot split a block, so the branch comes from a function that is inlined afterwards.
 */
static void define_tick_if_due(struct rewriter *r)
{
    LLVMValueRef function =
        LLVMAddFunction(r->module, TICK_IF_DUE, LLVMFunctionType(r->nothing, &r->word, 1, false));
    LLVMSetLinkage(function, LLVMInternalLinkage);
    add_attribute(r, function, "alwaysinline");
    add_attribute(r, function, "nounwind");
    LLVMBasicBlockRef entry = LLVMAppendBasicBlockInContext(r->context, function, "");
    LLVMBasicBlockRef due = LLVMAppendBasicBlockInContext(r->context, function, "");
    LLVMBasicBlockRef done = LLVMAppendBasicBlockInContext(r->context, function, "");
    LLVMSetCurrentDebugLocation2(r->builder, NULL);
    LLVMPositionBuilderAtEnd(r->builder, entry);
    LLVMBuildCondBr(
        r->builder,
        LLVMBuildICmp(r->builder, LLVMIntSLT, LLVMGetParam(function, 0), word_constant(r, 0), ""),
        due, done);
    LLVMPositionBuilderAtEnd(r->builder, due);
    add_attribute(r, LLVMGetCalledValue(build_hook(r, "recxl_tick", r->nothing, NULL, 0)), "cold");
    LLVMBuildBr(r->builder, done);
    LLVMPositionBuilderAtEnd(r->builder, done);
    LLVMBuildRetVoid(r->builder);
}

static LLVMValueRef build_add(struct rewriter *r, const char *name, int64_t amount)
{
    LLVMValueRef variable = runtime_variable(r, name);
    LLVMValueRef sum = LLVMBuildAdd(r->builder, LLVMBuildLoad2(r->builder, r->word, variable, ""),
                                    word_constant(r, (uint64_t)amount), "");
    LLVMBuildStore(r->builder, sum, variable);
    return sum;
}

static int compare_blocks(const void *left, const void *right)
{
    uintptr_t a = *(const uintptr_t *)left;
    uintptr_t b = *(const uintptr_t *)right;
    return (a > b) - (a < b);
}

struct block_info {
    LLVMBasicBlockRef block;
    unsigned index;
    bool is_loop_head;
};

static struct block_info *find_block(struct block_info *blocks, unsigned count,
                                     LLVMBasicBlockRef block)
{
    return bsearch((const void *)&block, blocks, count, sizeof *blocks, compare_blocks);
}

/* Every loop has a branch to a block that is not later than its own. */
static struct block_info *find_loop_heads(LLVMValueRef function, unsigned count)
{
    struct block_info *blocks = mem_alloc(count, sizeof *blocks);
    LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function);
    for (unsigned i = 0; i < count; i++, block = LLVMGetNextBasicBlock(block)) {
        blocks[i] = (struct block_info){block, i, false};
    }
    qsort(blocks, count, sizeof *blocks, compare_blocks);
    for (unsigned i = 0; i < count; i++) {
        LLVMValueRef branch = LLVMGetBasicBlockTerminator(blocks[i].block);
        for (unsigned n = 0; n < LLVMGetNumSuccessors(branch); n++) {
            struct block_info *target = find_block(blocks, count, LLVMGetSuccessor(branch, n));
            target->is_loop_head |= target->index <= blocks[i].index;
        }
    }
    return blocks;
}

static bool can_recurse(const struct instructions *own)
{
    for (size_t i = 0; i < own->count; i++) {
        if (is_call(own->items[i]) && !calls(own->items[i], "llvm.")) {
            return true;
        }
    }
    return false;
}

void count_instructions(struct rewriter *r, const struct instructions *own)
{
    if (LLVMGetNamedFunction(r->module, TICK_IF_DUE) == NULL) {
        define_tick_if_due(r);
    }
    unsigned block_count = LLVMCountBasicBlocks(r->function);
    struct block_info *blocks = find_loop_heads(r->function, block_count);
    find_block(blocks, block_count, LLVMGetEntryBasicBlock(r->function))->is_loop_head =
        can_recurse(own);
    int64_t instructions = 0;
    int64_t stores = 0;
    for (size_t i = 0; i < own->count; i++) {
        LLVMValueRef at = own->items[i];
        instructions += !is_free(at);
        stores += LLVMIsAStoreInst(at) && is_private(LLVMGetOperand(at, 1));
        if (!LLVMIsATerminatorInst(at)) {
            continue;
        }
        LLVMBasicBlockRef block = LLVMGetInstructionParent(at);
        build_at_start(r, block);
        if (stores > 0) {
            build_add(r, "recxl_private_stores", stores);
        }
        LLVMValueRef budget = build_add(r, "recxl_budget", -instructions);
        if (find_block(blocks, block_count, block)->is_loop_head) {
            HOOK(r, TICK_IF_DUE, r->nothing, budget);
        }
        instructions = stores = 0;
    }
    free(blocks);
}
