/* Small things that LLVM's C API lacks. */
#include <llvm-c/DebugInfo.h>
#include <stdio.h>

#include "tools/recxl-cc/rewriter/state.h"

void instructions_add(struct instructions *list, LLVMValueRef instruction)
{
    list->items = mem_grow(list->items, &list->capacity, list->count + 1, sizeof(LLVMValueRef));
    list->items[list->count++] = instruction;
}

struct instructions instructions_of(LLVMValueRef function)
{
    struct instructions list = {0};
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block != NULL;
         block = LLVMGetNextBasicBlock(block)) {
        for (LLVMValueRef at = LLVMGetFirstInstruction(block); at != NULL;
             at = LLVMGetNextInstruction(at)) {
            instructions_add(&list, at);
        }
    }
    return list;
}

void build_before(struct rewriter *r, LLVMValueRef instruction)
{
    LLVMPositionBuilderBefore(r->builder, instruction);
    LLVMSetCurrentDebugLocation2(r->builder, LLVMInstructionGetDebugLoc(instruction));
}

void build_at_start(struct rewriter *r, LLVMBasicBlockRef block)
{
    LLVMValueRef at = LLVMGetFirstInstruction(block);
    while (LLVMIsAPHINode(at) || LLVMIsALandingPadInst(at) ||
           (LLVMIsAAllocaInst(at) && block == LLVMGetEntryBasicBlock(r->function) &&
            LLVMIsAConstantInt(LLVMGetOperand(at, 0)))) {
        at = LLVMGetNextInstruction(at);
    }
    build_before(r, at);
}

static unsigned attribute_kind(const char *name)
{
    return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

void add_attribute(struct rewriter *r, LLVMValueRef function, const char *name)
{
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            LLVMCreateEnumAttribute(r->context, attribute_kind(name), 0));
}

LLVMValueRef build_hook(struct rewriter *r, const char *name, LLVMTypeRef result,
                        LLVMValueRef *arguments, unsigned count)
{
    LLVMTypeRef types[3];
    ASSERT(count <= COUNT_OF(types));
    for (unsigned i = 0; i < count; i++) {
        types[i] = LLVMTypeOf(arguments[i]);
    }
    LLVMTypeRef type = LLVMFunctionType(result, types, count, false);
    LLVMValueRef hook = LLVMGetNamedFunction(r->module, name);
    if (hook == NULL) {
        hook = LLVMAddFunction(r->module, name, type);
        add_attribute(r, hook, "nounwind");
    }
    return LLVMBuildCall2(r->builder, type, hook, arguments, count, "");
}

LLVMValueRef build_temporary(struct rewriter *r, LLVMTypeRef type, LLVMValueRef here)
{
    build_before(r, LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(r->function)));
    LLVMValueRef temporary = LLVMBuildAlloca(r->builder, type, "");
    build_before(r, here);
    return temporary;
}

/* Hidden, so that it is reached without the table that a shared library would need. */
LLVMValueRef runtime_variable(struct rewriter *r, const char *name)
{
    LLVMValueRef variable = LLVMGetNamedGlobal(r->module, name);
    if (variable == NULL) {
        variable = LLVMAddGlobal(r->module, r->word, name);
        LLVMSetVisibility(variable, LLVMHiddenVisibility);
    }
    return variable;
}

LLVMValueRef word_constant(struct rewriter *r, uint64_t value)
{
    return LLVMConstInt(r->word, value, false);
}

bool is_call(LLVMValueRef instruction)
{
    return LLVMIsACallInst(instruction) || LLVMIsAInvokeInst(instruction) ||
           LLVMIsACallBrInst(instruction);
}

bool calls(LLVMValueRef instruction, const char *prefix)
{
    LLVMValueRef callee = is_call(instruction) ? LLVMGetCalledValue(instruction) : NULL;
    size_t length = 0;
    const char *name =
        callee != NULL && LLVMIsAFunction(callee) ? LLVMGetValueName2(callee, &length) : "";
    return length >= strlen(prefix) && memcmp(name, prefix, strlen(prefix)) == 0;
}

LLVMAttributeRef parameter_attribute(LLVMValueRef function, LLVMAttributeIndex index,
                                     const char *name)
{
    return LLVMGetEnumAttributeAtIndex(function, index, attribute_kind(name));
}

LLVMAttributeRef call_attribute(LLVMValueRef call, LLVMAttributeIndex index, const char *name)
{
    LLVMAttributeRef attribute = LLVMGetCallSiteEnumAttribute(call, index, attribute_kind(name));
    LLVMValueRef callee = LLVMGetCalledValue(call);
    return attribute == NULL && LLVMIsAFunction(callee) ? parameter_attribute(callee, index, name)
                                                        : attribute;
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
    while (LLVMIsAGetElementPtrInst(pointer) ||
           (LLVMIsAConstantExpr(pointer) && LLVMGetConstOpcode(pointer) == LLVMGetElementPtr)) {
        pointer = LLVMGetOperand(pointer, 0);
    }
    if (LLVMIsAGlobalVariable(pointer)) {
        return LLVMIsGlobalConstant(pointer) || LLVMIsThreadLocal(pointer);
    }
    return LLVMIsAAllocaInst(pointer) || calls(pointer, "llvm.threadlocal.address") ||
           (LLVMIsAArgument(pointer) && is_by_value(pointer));
}

void report(struct rewriter *r, LLVMValueRef instruction, const char *text)
{
    unsigned length = 0;
    size_t module_length = 0;
    const char *file = LLVMGetDebugLocFilename(instruction, &length);
    if (length == 0) {
        file = LLVMGetSourceFileName(r->module, &module_length);
        length = (unsigned)module_length;
    }
    fprintf(stderr, "%.*s:%u: error: %s\n", (int)length, file, LLVMGetDebugLocLine(instruction),
            text);
    r->failed = true;
}
