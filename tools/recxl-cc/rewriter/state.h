/* What the rewriter's passes share. */
#pragma once

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <string.h>

#include "cn_daemon/guest/hooks.h"
#include "libnode/base.h"

struct rewriter {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMTargetDataRef layout;
    LLVMBuilderRef builder;
    LLVMTypeRef byte;
    LLVMTypeRef word;
    LLVMTypeRef pointer;
    LLVMTypeRef nothing;
    LLVMValueRef function; /* in hand */
    bool failed;
};

/* A copy of a function's list of instructions, which stays put while the function changes. */
struct instructions {
    LLVMValueRef *items;
    size_t count;
    size_t capacity;
};

struct instructions instructions_of(LLVMValueRef function);
void instructions_add(struct instructions *list, LLVMValueRef instruction);

void build_before(struct rewriter *r, LLVMValueRef instruction);
/* After the block's phis and landing pad, or after the entry block's allocas. */
void build_at_start(struct rewriter *r, LLVMBasicBlockRef block);
LLVMValueRef build_hook(struct rewriter *r, const char *name, LLVMTypeRef result,
                        LLVMValueRef *arguments, unsigned count);
#define HOOK(r, name, result, ...)                             \
    build_hook(r, name, result, (LLVMValueRef[]){__VA_ARGS__}, \
               COUNT_OF(((LLVMValueRef[]){__VA_ARGS__})))
/* A private local of the function in hand. It leaves the builder where it was, before `here`. */
LLVMValueRef build_temporary(struct rewriter *r, LLVMTypeRef type, LLVMValueRef here);
/* One of the runtime's 64-bit variables. */
LLVMValueRef runtime_variable(struct rewriter *r, const char *name);
LLVMValueRef word_constant(struct rewriter *r, uint64_t value);

bool is_call(LLVMValueRef instruction);
/* Whether it calls a function whose name starts like this. */
bool calls(LLVMValueRef instruction, const char *prefix);
/* Of the call or its callee; `index` counts arguments from 1. NULL if neither has it. */
LLVMAttributeRef call_attribute(LLVMValueRef call, LLVMAttributeIndex index, const char *name);
LLVMAttributeRef parameter_attribute(LLVMValueRef function, LLVMAttributeIndex index,
                                     const char *name);
void add_attribute(struct rewriter *r, LLVMValueRef function, const char *name);
/* Whether the pointer is known to be into the thread's own stack or data, or into a constant. */
bool is_private(LLVMValueRef pointer);
void report(struct rewriter *r, LLVMValueRef instruction, const char *text);

/* The passes, in their order. */
void move_escaping_locals(struct rewriter *r);
void count_instructions(struct rewriter *r, const struct instructions *own);
void rewrite_access(struct rewriter *r, LLVMValueRef instruction);
void rewrite_assembly(struct rewriter *r, LLVMValueRef call);
void clear_small_locals(struct rewriter *r, const struct instructions *own);
