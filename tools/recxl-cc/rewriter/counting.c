/* Each block charges its instructions and private stores. One IR instruction counts as one, unless
 * x86 has no instruction for it. */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/library.h"

enum {
    PIECE_INSTRUCTIONS = 16
};

/* An x86 instruction can take one operand from memory, so it and the load are one. */
static bool absorbs_load(LLVMValueRef at)
{
    bool can = LLVMIsABinaryOperator(at) || LLVMIsACmpInst(at) || LLVMIsACastInst(at) ||
               calls(at, "llvm.fmuladd");
    for (int i = 0; can && i < LLVMGetNumOperands(at); i++) {
        LLVMValueRef load = LLVMGetOperand(at, (unsigned)i);
        if (LLVMIsALoadInst(load) && LLVMGetNextUse(LLVMGetFirstUse(load)) == NULL &&
            LLVMGetInstructionParent(load) == LLVMGetInstructionParent(at)) {
            return true;
        }
    }
    return false;
}

/* These vanish in the machine's addressing modes and registers, or are no code, or a hook counts
 * them. */
static bool is_free(const struct rewriter *r, LLVMValueRef instruction)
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
    case LLVMStore:
        return is_hooked(r, instruction);
    default:
        return absorbs_load(instruction) || calls(instruction, "llvm.dbg") ||
               calls(instruction, "llvm.assume") || calls(instruction, "llvm.experimental.noalias");
    }
}

static LLVMValueRef build_add(struct rewriter *r, const char *name, LLVMValueRef amount)
{
    LLVMValueRef variable = runtime_variable(r, name);
    LLVMValueRef sum =
        LLVMBuildAdd(r->builder, LLVMBuildLoad2(r->builder, r->word, variable, ""), amount, "");
    LLVMBuildStore(r->builder, sum, variable);
    return sum;
}

struct block_info {
    LLVMBasicBlockRef block;
    unsigned index;
    bool is_loop_head;
};

static struct block_info *find_block(struct block_info *blocks, unsigned count,
                                     LLVMBasicBlockRef block)
{
    return bsearch((const void *)&block, blocks, count, sizeof *blocks, compare_keys);
}

/* Every loop has a branch to a block that is not later than its own. */
static struct block_info *find_loop_heads(LLVMValueRef function, unsigned count)
{
    struct block_info *blocks = mem_alloc(count, sizeof *blocks);
    LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function);
    for (unsigned i = 0; i < count; i++, block = LLVMGetNextBasicBlock(block)) {
        blocks[i] = (struct block_info){block, i, false};
    }
    qsort(blocks, count, sizeof *blocks, compare_keys);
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
        if (is_function_call(own->items[i])) {
            return true;
        }
    }
    return false;
}

static LLVMValueRef section_edge(struct rewriter *r, const char *name)
{
    return LLVMConstPtrToInt(runtime_variable(r, name), r->word);
}

/* Whether a function was rewritten, and so counts for itself, is known only once it is linked. */
static void charge_library_call(struct rewriter *r, LLVMValueRef call, unsigned instructions)
{
    build_before(r, call);
    LLVMValueRef start = section_edge(r, "__start_" RUN_AHEAD_SECTION);
    LLVMValueRef callee = LLVMBuildPtrToInt(r->builder, LLVMGetCalledValue(call), r->word, "");
    LLVMValueRef is_rewritten = LLVMBuildICmp(
        r->builder, LLVMIntULT, LLVMBuildSub(r->builder, callee, start, ""),
        LLVMBuildSub(r->builder, section_edge(r, "__stop_" RUN_AHEAD_SECTION), start, ""), "");
    build_add(r, "recxl_budget",
              LLVMBuildSelect(r->builder, is_rewritten, word_constant(r, 0),
                              word_constant(r, -(uint64_t)instructions), ""));
}

/* A run of instructions in one block, which is charged before its first. */
struct piece {
    LLVMValueRef first; /* NULL if it starts the block */
    uint64_t instructions;
    uint64_t stores;
};

static void charge(struct rewriter *r, struct piece piece, const struct block_info *block)
{
    if (piece.first != NULL) {
        build_before(r, piece.first);
    } else {
        build_at_start(r, block->block);
    }
    if (piece.stores > 0) {
        build_add(r, "recxl_private_stores", word_constant(r, piece.stores));
    }
    LLVMValueRef budget = build_add(r, "recxl_budget", word_constant(r, -piece.instructions));
    if (piece.first == NULL && block->is_loop_head) {
        build_hook_if(r, LLVMBuildICmp(r->builder, LLVMIntSLT, budget, word_constant(r, 0), ""),
                      "recxl_tick", r->nothing, NULL, 0);
    }
}

/* A long block is charged in pieces, or all its accesses would seem to be in one window. */
void count_instructions(struct rewriter *r, const struct instructions *own)
{
    unsigned block_count = LLVMCountBasicBlocks(r->function);
    struct block_info *blocks = find_loop_heads(r->function, block_count);
    find_block(blocks, block_count, LLVMGetEntryBasicBlock(r->function))->is_loop_head =
        can_recurse(own);
    struct piece piece = {0};
    for (size_t i = 0; i < own->count; i++) {
        LLVMValueRef at = own->items[i];
        const struct block_info *block =
            find_block(blocks, block_count, LLVMGetInstructionParent(at));
        if (piece.instructions >= PIECE_INSTRUCTIONS && is_hooked(r, at)) {
            charge(r, piece, block);
            piece = (struct piece){.first = at};
        }
        unsigned in_library = library_function_of(at).instructions;
        if (!is_function_call(at)) {
            piece.instructions += in_library;
        } else if (in_library > 0 && !is_surely_rewritten(r, LLVMGetCalledValue(at))) {
            charge_library_call(r, at, in_library);
        }
        piece.instructions += !is_free(r, at);
        piece.stores += LLVMIsAStoreInst(at) && !is_hooked(r, at);
        if (LLVMIsATerminatorInst(at)) {
            charge(r, piece, block);
            piece = (struct piece){0};
        }
    }
    free(blocks);
}
