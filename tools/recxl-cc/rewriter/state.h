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
    bool weakens;          /* another file may replace any function */
    LLVMValueRef function; /* in hand */
    struct fact *facts;    /* of its values, for dependences.c */
    size_t fact_count;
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
/* Calls the hook if `condition` holds, which is rare. Otherwise the result is the first argument.
 */
LLVMValueRef build_hook_if(struct rewriter *r, LLVMValueRef condition, const char *name,
                           LLVMTypeRef result, LLVMValueRef *arguments, unsigned count);
/* A private local of the function in hand. It leaves the builder where it was, before `here`. */
LLVMValueRef build_temporary(struct rewriter *r, LLVMTypeRef type, LLVMValueRef here);
/* One of the runtime's 64-bit variables. */
LLVMValueRef runtime_variable(struct rewriter *r, const char *name);
LLVMValueRef word_constant(struct rewriter *r, uint64_t value);

/* For qsort and bsearch, of structs that start with one of LLVM's references. */
int compare_keys(const void *left, const void *right);

bool is_call(LLVMValueRef instruction);
bool is_assembly(LLVMValueRef instruction);
/* A call that is neither assembly nor an intrinsic. */
bool is_function_call(LLVMValueRef instruction);
/* An intrinsic that touches no memory. */
bool is_arithmetic_call(LLVMValueRef instruction);
bool is_memory_intrinsic(LLVMValueRef instruction);
bool is_full_fence(LLVMValueRef instruction);
/* Whether it calls a function whose name starts like this. */
bool calls(LLVMValueRef instruction, const char *prefix);
/* Of the call or its callee; `index` counts arguments from 1. NULL if neither has it. */
LLVMAttributeRef call_attribute(LLVMValueRef call, LLVMAttributeIndex index, const char *name);
LLVMAttributeRef parameter_attribute(LLVMValueRef function, LLVMAttributeIndex index,
                                     const char *name);
void add_attribute(struct rewriter *r, LLVMValueRef function, const char *name);
void add_text_attribute(struct rewriter *r, LLVMValueRef function, const char *name,
                        const char *value);

/* Of a load or store. NULL for anything else. */
LLVMValueRef pointer_of(LLVMValueRef instruction);
uint64_t accessed_bytes(const struct rewriter *r, LLVMValueRef access);
/* It is not too large, and uses no segment register. */
bool fits_hook(const struct rewriter *r, LLVMValueRef access);
/* Takes away what the access promises of its address and value, which a hook need not keep. */
void loosen_access(struct rewriter *r, LLVMValueRef access);
/* A small local that is only ever loaded and stored as a whole, as most are without -O. */
bool is_simple_local(const struct rewriter *r, LLVMValueRef value);
/* A known address in a constant. */
bool is_fixed_constant(LLVMValueRef pointer);
/* Whether the pointer is known to be into the thread's own stack or data, or into a constant. */
bool is_private(LLVMValueRef pointer);
void report(struct rewriter *r, LLVMValueRef instruction, const char *text);

/* The passes, in their order. */
/* True if it has left locals that nothing reads. */
bool prepare_openmp(struct rewriter *r);
void allow_running_ahead(struct rewriter *r, LLVMValueRef function);
void simplify_function(struct rewriter *r);
void move_escaping_locals(struct rewriter *r);
void find_dependences(struct rewriter *r, const struct instructions *own);
void count_instructions(struct rewriter *r, const struct instructions *own);
void clear_small_locals(struct rewriter *r, const struct instructions *own);
void build_dependences(struct rewriter *r, const struct instructions *own);
void guard_instruction(struct rewriter *r, LLVMValueRef at);
void rewrite_access(struct rewriter *r, LLVMValueRef instruction);
void rewrite_assembly(struct rewriter *r, LLVMValueRef call);
void finish_dependences(struct rewriter *r);
void move_private_locals(struct rewriter *r);

/* From dependences.c. A private access is hooked only if it passes a dependence on. */
bool is_hooked(const struct rewriter *r, LLVMValueRef instruction);
/* Whether the access is safe as it is, even while the thread runs ahead. */
bool is_in_place(const struct rewriter *r, LLVMValueRef access);
LLVMValueRef ready_of(struct rewriter *r, LLVMValueRef value);
void set_ready(struct rewriter *r, LLVMValueRef value, LLVMValueRef ready);

/* From accesses.c. The load's hook returns a `struct loaded`. */
bool decides_branch(LLVMValueRef value);
LLVMValueRef build_load_hook(struct rewriter *r, LLVMValueRef from, uint64_t bytes, bool may_poll);
void build_store_hook(struct rewriter *r, LLVMValueRef to, LLVMValueRef value);
/* Before an atomic that may store the value. */
void build_publish(struct rewriter *r, LLVMValueRef value);

/* From speculation.c. */
bool is_surely_rewritten(const struct rewriter *r, LLVMValueRef callee);
LLVMValueRef build_is_running_ahead(struct rewriter *r);
