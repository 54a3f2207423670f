/*
 * Keeps the locals that clang hands to the OpenMP runtime private. Otherwise a loop's bounds and a
 * reduction's partial sums would count as escaping, and main's would be replicated.
 */
#include "tools/common/words.h"
#include "tools/recxl-cc/rewriter/state.h"

enum {
    REDUCTION_LIST = 4 /* the argument with the addresses of the partial results */
};

#define KEEPS_NO_POINTER                                                         \
    "__kmpc_for_static_init_* __kmpc_dispatch_next_* __kmpc_omp_task_with_deps " \
    "__kmpc_omp_taskwait_deps_51 __kmpc_taskred_init __kmpc_doacross_* omp_get_schedule"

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
        }
    }
    return has_dropped;
}
