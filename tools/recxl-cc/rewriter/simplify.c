/* Puts a function into the few forms that the other passes deal with. */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

static LLVMTypeRef type_of_bytes(struct rewriter *r, unsigned bytes)
{
    return bytes > sizeof(uint64_t) && bytes % sizeof(uint64_t) == 0
               ? LLVMVectorType(r->word, bytes / sizeof(uint64_t))
               : LLVMIntTypeInContext(r->context, 8 * bytes);
}

static LLVMValueRef repeated_byte(LLVMValueRef byte, unsigned count)
{
    LLVMValueRef bytes[MAX_HOOK_BYTES];
    for (unsigned i = 0; i < count; i++) {
        bytes[i] = byte;
    }
    return LLVMConstVector(bytes, count);
}

/* The code generator would make a short copy into plain moves too. */
static void expand_short_copy(struct rewriter *r, LLVMValueRef call)
{
    LLVMValueRef source = LLVMGetOperand(call, 1);
    LLVMValueRef size = LLVMGetOperand(call, 2);
    bool fills = calls(call, "llvm.memset");
    if (!LLVMIsAConstantInt(size) || LLVMConstIntGetZExtValue(size) - 1 >= MAX_HOOK_BYTES ||
        (fills && !LLVMIsAConstantInt(source))) {
        return;
    }
    unsigned bytes = (unsigned)LLVMConstIntGetZExtValue(size);
    build_before(r, call);
    LLVMValueRef value = fills ? repeated_byte(source, bytes)
                               : LLVMBuildLoad2(r->builder, type_of_bytes(r, bytes), source, "");
    if (!fills) {
        LLVMSetAlignment(value, 1);
    }
    LLVMSetAlignment(LLVMBuildStore(r->builder, value, LLVMGetOperand(call, 0)), 1);
    LLVMInstructionEraseFromParent(call);
}

/* A guess can lead to the use of an undefined value, which would be whatever the host left there.
 */
static void define_operands(LLVMValueRef at)
{
    for (int i = 0; i < LLVMGetNumOperands(at); i++) {
        LLVMValueRef operand = LLVMGetOperand(at, (unsigned)i);
        if (LLVMIsUndef(operand)) {
            LLVMSetOperand(at, (unsigned)i, LLVMConstNull(LLVMTypeOf(operand)));
        }
    }
}

/* Without their lifetimes, locals share no room, so each keeps the zeroes that it starts with. */
void simplify_function(struct rewriter *r)
{
    struct instructions all = instructions_of(r->function);
    for (size_t i = 0; i < all.count; i++) {
        LLVMValueRef at = all.items[i];
        if (calls(at, "llvm.lifetime")) {
            LLVMInstructionEraseFromParent(at);
        } else if (is_memory_intrinsic(at)) {
            expand_short_copy(r, at);
        } else if (LLVMIsAPHINode(at) || LLVMIsASelectInst(at) || LLVMIsAFreezeInst(at) ||
                   LLVMIsAReturnInst(at) || LLVMIsAStoreInst(at) || LLVMIsAInsertValueInst(at)) {
            define_operands(at);
        }
    }
    free(all.items);
}
