/* Small things that LLVM's C API lacks. */
#include <llvm-c/DebugInfo.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

enum {
    MAX_HOOK_ARGUMENTS = 5
};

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

void add_text_attribute(struct rewriter *r, LLVMValueRef function, const char *name,
                        const char *value)
{
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            LLVMCreateStringAttribute(r->context, name, (unsigned)strlen(name),
                                                      value, (unsigned)strlen(value)));
}

LLVMValueRef build_hook(struct rewriter *r, const char *name, LLVMTypeRef result,
                        LLVMValueRef *arguments, unsigned count)
{
    LLVMTypeRef types[MAX_HOOK_ARGUMENTS];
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

static void define_hook_if(const struct rewriter *outer, LLVMValueRef function, const char *name,
                           LLVMTypeRef result)
{
    struct rewriter r = *outer;
    LLVMValueRef parameters[MAX_HOOK_ARGUMENTS];
    LLVMGetParams(function, parameters);
    LLVMSetLinkage(function, LLVMInternalLinkage);
    add_attribute(&r, function, "alwaysinline");
    LLVMBasicBlockRef entry = LLVMAppendBasicBlockInContext(r.context, function, "");
    LLVMBasicBlockRef rare = LLVMAppendBasicBlockInContext(r.context, function, "");
    LLVMBasicBlockRef usual = LLVMAppendBasicBlockInContext(r.context, function, "");
    r.builder = LLVMCreateBuilderInContext(r.context);
    LLVMPositionBuilderAtEnd(r.builder, entry);
    LLVMBuildCondBr(r.builder, parameters[0], rare, usual);
    LLVMPositionBuilderAtEnd(r.builder, rare);
    LLVMValueRef call = build_hook(&r, name, result, parameters + 1, LLVMCountParams(function) - 1);
    add_attribute(&r, LLVMGetCalledValue(call), "cold");
    LLVMBuildRet(r.builder, result != r.nothing ? call : NULL);
    LLVMPositionBuilderAtEnd(r.builder, usual);
    LLVMBuildRet(r.builder, result != r.nothing ? parameters[1] : NULL);
    LLVMDisposeBuilder(r.builder);
}

/* The C API cannot split a block, so the branch is in a function that is inlined afterwards. */
LLVMValueRef build_hook_if(struct rewriter *r, LLVMValueRef condition, const char *name,
                           LLVMTypeRef result, LLVMValueRef *arguments, unsigned count)
{
    LLVMValueRef all[MAX_HOOK_ARGUMENTS] = {condition};
    ASSERT(count < MAX_HOOK_ARGUMENTS);
    for (unsigned i = 0; i < count; i++) {
        all[i + 1] = arguments[i];
    }
    char *wrapper = mem_printf("%s.if", name);
    LLVMValueRef call = build_hook(r, wrapper, result, all, count + 1);
    if (LLVMIsDeclaration(LLVMGetCalledValue(call))) {
        define_hook_if(r, LLVMGetCalledValue(call), name, result);
    }
    free(wrapper);
    return call;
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

int compare_keys(const void *left, const void *right)
{
    const void *a = *(const void *const *)left;
    const void *b = *(const void *const *)right;
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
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

bool is_assembly(LLVMValueRef instruction)
{
    return is_call(instruction) && LLVMIsAInlineAsm(LLVMGetCalledValue(instruction));
}

bool is_function_call(LLVMValueRef instruction)
{
    return is_call(instruction) && !is_assembly(instruction) && !calls(instruction, "llvm.");
}

bool is_arithmetic_call(LLVMValueRef instruction)
{
    LLVMAttributeRef memory =
        calls(instruction, "llvm.")
            ? call_attribute(instruction, LLVMAttributeFunctionIndex, "memory")
            : NULL;
    return memory != NULL && LLVMGetEnumAttributeValue(memory) == 0;
}

bool is_memory_intrinsic(LLVMValueRef instruction)
{
    return calls(instruction, "llvm.memcpy") || calls(instruction, "llvm.memmove") ||
           calls(instruction, "llvm.memset");
}

bool is_full_fence(LLVMValueRef instruction)
{
    return LLVMIsAFenceInst(instruction) && !LLVMIsAtomicSingleThread(instruction) &&
           LLVMGetOrdering(instruction) == LLVMAtomicOrderingSequentiallyConsistent;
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
