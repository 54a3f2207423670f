/*
 * Keeps the locals that clang hands to the OpenMP runtime private. Otherwise a loop's bounds and a
 * reduction's partial sums would count as escaping, and main's would be replicated.
 */
#include "tools/common/words.h"
#include "tools/recxl-cc/rewriter/state.h"

enum {
    THREADPRIVATE_VARIABLE = 2,
    REDUCTION_LIST = 4, /* the argument with the addresses of the partial results */
};

#define KEEPS_NO_POINTER                                                         \
    "__kmpc_for_static_init_* __kmpc_dispatch_next_* __kmpc_omp_task_with_deps " \
    "__kmpc_omp_taskwait_deps_51 __kmpc_taskred_init omp_get_schedule"

static void keep_no_pointer(struct rewriter *r, LLVMValueRef function)
{
    unsigned kind = LLVMGetEnumAttributeKindForName("nocapture", strlen("nocapture"));
    for (unsigned i = 0; i < LLVMCountParams(function); i++) {
        if (LLVMTypeOf(LLVMGetParam(function, i)) == r->pointer) {
            LLVMAddAttributeAtIndex(function, i + 1, LLVMCreateEnumAttribute(r->context, kind, 0));
        }
    }
}

/* support/openmp/exclusion.c never reads the list. */
static void drop_reduction_lists(struct rewriter *r, LLVMValueRef function)
{
    for (LLVMUseRef use = LLVMGetFirstUse(function); use != NULL; use = LLVMGetNextUse(use)) {
        LLVMValueRef call = LLVMGetUser(use);
        if (is_call(call) && LLVMGetNumArgOperands(call) > REDUCTION_LIST) {
            LLVMSetOperand(call, REDUCTION_LIST, LLVMConstNull(r->pointer));
        }
    }
}

static bool is_address_of(LLVMValueRef value, LLVMValueRef global)
{
    return value == global ||
           (LLVMIsAConstantExpr(value) && LLVMGetConstOpcode(value) == LLVMPtrToInt &&
            LLVMGetOperand(value, 0) == global);
}

/* copyin starts by comparing a thread's copy with the variable, which a program cannot name. */
static void check_copyin(struct rewriter *r, LLVMValueRef copy, /* NOLINT(misc-no-recursion) */
                         LLVMValueRef variable)
{
    for (LLVMUseRef use = LLVMGetFirstUse(copy); use != NULL; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsAPtrToIntInst(user)) {
            check_copyin(r, user, variable);
        } else if (LLVMIsAICmpInst(user) && (is_address_of(LLVMGetOperand(user, 0), variable) ||
                                             is_address_of(LLVMGetOperand(user, 1), variable))) {
            build_before(r, user);
            build_hook(r, "__kmpc_check_copyin", r->nothing, NULL, 0);
        }
    }
}

static void check_copyins(struct rewriter *r, LLVMValueRef function)
{
    for (LLVMUseRef use = LLVMGetFirstUse(function); use != NULL; use = LLVMGetNextUse(use)) {
        LLVMValueRef call = LLVMGetUser(use);
        if (is_call(call) && LLVMGetNumArgOperands(call) > THREADPRIVATE_VARIABLE) {
            check_copyin(r, call, LLVMGetOperand(call, THREADPRIVATE_VARIABLE));
        }
    }
}

bool prepare_openmp(struct rewriter *r)
{
    bool has_dropped = false;
    for (LLVMValueRef at = LLVMGetFirstFunction(r->module); at != NULL;
         at = LLVMGetNextFunction(at)) {
        size_t length = 0;
        const char *name = LLVMIsDeclaration(at) ? LLVMGetValueName2(at, &length) : "";
        if (word_matches(name, KEEPS_NO_POINTER)) {
            keep_no_pointer(r, at);
        } else if (word_matches(name, "__kmpc_reduce __kmpc_reduce_nowait")) {
            drop_reduction_lists(r, at);
            has_dropped = true;
        } else if (word_matches(name, "__kmpc_threadprivate_cached")) {
            check_copyins(r, at);
        }
    }
    return has_dropped;
}
