/* What can be told of a load or a store, and of where it points. */
#include "tools/recxl-cc/rewriter/state.h"

LLVMValueRef pointer_of(LLVMValueRef instruction)
{
    return LLVMIsALoadInst(instruction)    ? LLVMGetOperand(instruction, 0)
           : LLVMIsAStoreInst(instruction) ? LLVMGetOperand(instruction, 1)
                                           : NULL;
}

uint64_t accessed_bytes(const struct rewriter *r, LLVMValueRef access)
{
    LLVMValueRef value = LLVMIsAStoreInst(access) ? LLVMGetOperand(access, 0) : access;
    return LLVMStoreSizeOfType(r->layout, LLVMTypeOf(value));
}

bool fits_hook(const struct rewriter *r, LLVMValueRef access)
{
    return LLVMTypeOf(pointer_of(access)) == r->pointer &&
           accessed_bytes(r, access) - 1 < MAX_HOOK_BYTES;
}

void loosen_access(struct rewriter *r, LLVMValueRef access)
{
    static const char *const PROMISES[] = {"invariant.load", "range", "nonnull", "align",
                                           "noundef"};
    LLVMSetOrdering(access, LLVMAtomicOrderingNotAtomic);
    LLVMSetAlignment(access, 1);
    for (size_t i = 0; i < COUNT_OF(PROMISES); i++) {
        LLVMSetMetadata(
            access,
            LLVMGetMDKindIDInContext(r->context, PROMISES[i], (unsigned)strlen(PROMISES[i])), NULL);
    }
}

bool is_simple_local(const struct rewriter *r, LLVMValueRef value)
{
    if (!LLVMIsAAllocaInst(value) || !LLVMIsAConstantInt(LLVMGetOperand(value, 0)) ||
        LLVMConstIntGetZExtValue(LLVMGetOperand(value, 0)) != 1 ||
        LLVMGetInstructionParent(value) != LLVMGetEntryBasicBlock(r->function)) {
        return false;
    }
    uint64_t bytes = LLVMStoreSizeOfType(r->layout, LLVMGetAllocatedType(value));
    for (LLVMUseRef use = LLVMGetFirstUse(value); use != NULL; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        if (pointer_of(user) != value || accessed_bytes(r, user) > bytes ||
            (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) == value)) {
            return false;
        }
    }
    return bytes <= MAX_HOOK_BYTES;
}

static LLVMValueRef base_of(LLVMValueRef pointer)
{
    while (LLVMIsAGetElementPtrInst(pointer) ||
           (LLVMIsAConstantExpr(pointer) && LLVMGetConstOpcode(pointer) == LLVMGetElementPtr)) {
        pointer = LLVMGetOperand(pointer, 0);
    }
    return pointer;
}

bool is_fixed_constant(LLVMValueRef pointer)
{
    return LLVMIsConstant(pointer) && LLVMIsAGlobalVariable(base_of(pointer)) &&
           LLVMIsGlobalConstant(base_of(pointer));
}

static bool is_by_value(LLVMValueRef argument)
{
    LLVMValueRef function = LLVMGetParamParent(argument);
    unsigned index = 0;
    while (LLVMGetParam(function, index) != argument) {
        index++;
    }
    return parameter_attribute(function, index + 1, "byval") != NULL;
}

/* The locals that escape have been moved by now. Other address spaces are segment registers. */
bool is_private(LLVMValueRef pointer)
{
    if (LLVMGetPointerAddressSpace(LLVMTypeOf(pointer)) != 0) {
        return true;
    }
    pointer = base_of(pointer);
    if (LLVMIsAGlobalVariable(pointer)) {
        return LLVMIsGlobalConstant(pointer) || LLVMIsThreadLocal(pointer);
    }
    return LLVMIsAAllocaInst(pointer) || calls(pointer, "llvm.threadlocal.address") ||
           (LLVMIsAArgument(pointer) && is_by_value(pointer));
}
