#include "tools/recxl-cc/rewriter/rewrite.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/BitReader.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/DebugInfo.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/common/words.h"
#include "tools/recxl-cc/rewriter/state.h"

static bool fail(const char *what, const char *detail)
{
    fprintf(stderr, "recxl-cc: error: %s: %s\n", what, detail);
    return false;
}

static bool run_passes(struct rewriter *r, const char *passes)
{
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error = LLVMRunPasses(r->module, passes, NULL, options);
    LLVMDisposePassBuilderOptions(options);
    if (error == NULL) {
        return true;
    }
    char *message = LLVMGetErrorMessage(error);
    fail(passes, message);
    LLVMDisposeErrorMessage(message);
    return false;
}

/* The code generator would turn short calls of these into loads that no hook sees. */
static void keep_library_calls(struct rewriter *r)
{
    static const char *const NAMES[] = {"no-builtin-memcmp", "no-builtin-bcmp",
                                        "no-builtin-mempcpy"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        add_text_attribute(r, r->function, NAMES[i], "");
    }
}

static bool is_own_access(LLVMValueRef instruction)
{
    LLVMValueRef pointer = pointer_of(instruction);
    size_t length = 0;
    return pointer != NULL && LLVMIsAGlobalVariable(pointer) &&
           strcmp(LLVMGetValueName2(pointer, &length), "recxl_escape_top") == 0;
}

static void rewrite_function(struct rewriter *r)
{
    simplify_function(r);
    move_escaping_locals(r);
    struct instructions all = instructions_of(r->function);
    struct instructions own = {0};
    for (size_t i = 0; i < all.count; i++) {
        if (!is_own_access(all.items[i])) {
            instructions_add(&own, all.items[i]);
        }
    }
    find_dependences(r, &own);
    count_instructions(r, &own);
    clear_small_locals(r, &own);
    build_dependences(r, &own);
    for (size_t i = 0; i < own.count; i++) {
        bool is_left = pointer_of(own.items[i]) != NULL && !is_hooked(r, own.items[i]);
        guard_instruction(r, own.items[i]);
        if (!is_left) {
            rewrite_access(r, own.items[i]);
        }
    }
    finish_dependences(r);
    move_private_locals(r);
    keep_library_calls(r);
    free(all.items);
    free(own.items);
}

/* Defines the symbol if the file uses one of the functions. */
static void note_use(struct rewriter *r, const char *functions, const char *name)
{
    for (LLVMValueRef at = LLVMGetFirstFunction(r->module); at != NULL;
         at = LLVMGetNextFunction(at)) {
        size_t length = 0;
        if (LLVMGetFirstUse(at) != NULL &&
            word_matches(LLVMGetValueName2(at, &length), functions)) {
            LLVMValueRef symbol = LLVMAddGlobal(r->module, r->byte, name);
            LLVMSetInitializer(symbol, LLVMConstNull(r->byte));
            LLVMSetGlobalConstant(symbol, true);
            LLVMSetLinkage(symbol, LLVMWeakAnyLinkage);
            return;
        }
    }
}

static bool rewrite_module(struct rewriter *r, const struct rewrite_job *job)
{
    /* With no target to ask, this splits every masked access and gather into plain ones. */
    if (!run_passes(r, "function(scalarize-masked-mem-intrin)")) {
        return false;
    }
    if (!job->weakens) {
        /* support/start.c and support/openmp/team.c look for these. */
        note_use(r,
                 "pthread_create thrd_create recxl_roi_begin _ZNSt6thread15_M_start* "
                 "__kmpc_fork_call __kmpc_serialized_parallel",
                 "recxl_program_has_setup");
        note_use(r, "__kmpc_omp_task_alloc", "recxl_program_has_tasks");
    }
    if (prepare_openmp(r) && !run_passes(r, "function(sroa,dce)")) {
        return false;
    }
    struct instructions functions = {0};
    for (LLVMValueRef at = LLVMGetFirstFunction(r->module); at != NULL;
         at = LLVMGetNextFunction(at)) {
        if (!LLVMIsDeclaration(at) &&
            parameter_attribute(at, LLVMAttributeFunctionIndex, "naked") == NULL) {
            instructions_add(&functions, at);
            allow_running_ahead(r, at);
        }
    }
    for (size_t i = 0; i < functions.count; i++) {
        r->function = functions.items[i];
        rewrite_function(r);
        if (job->weakens && LLVMGetLinkage(r->function) == LLVMExternalLinkage) {
            LLVMSetLinkage(r->function, LLVMWeakAnyLinkage);
        }
    }
    free(functions.items);
    if (job->strips_debug_info) {
        LLVMStripModuleDebugInfo(r->module);
    }
    char *message = NULL;
    bool ok = !r->failed && run_passes(r, "always-inline,function(lower-atomic,instsimplify)") &&
              (!LLVMVerifyModule(r->module, LLVMReturnStatusAction, &message) ||
               fail("the rewriter has a bug", message));
    LLVMDisposeMessage(message);
    return ok;
}

static bool read_module(struct rewriter *r, const char *path)
{
    LLVMMemoryBufferRef bytes = NULL;
    char *message = NULL;
    if (LLVMCreateMemoryBufferWithContentsOfFile(path, &bytes, &message)) {
        fail(path, message);
        LLVMDisposeMessage(message);
        return false;
    }
    bool ok = !LLVMParseBitcodeInContext2(r->context, bytes, &r->module) ||
              fail(path, "not LLVM 19 bitcode");
    LLVMDisposeMemoryBuffer(bytes);
    return ok;
}

bool rewrite_file(const struct rewrite_job *job)
{
    LLVMContextRef context = LLVMContextCreate();
    struct rewriter r = {
        .context = context,
        .weakens = job->weakens,
        .builder = LLVMCreateBuilderInContext(context),
        .byte = LLVMInt8TypeInContext(context),
        .word = LLVMInt64TypeInContext(context),
        .pointer = LLVMPointerTypeInContext(context, 0),
        .nothing = LLVMVoidTypeInContext(context),
    };
    bool ok = read_module(&r, job->input);
    if (ok) {
        r.layout = LLVMGetModuleDataLayout(r.module);
        ok = rewrite_module(&r, job) && (LLVMWriteBitcodeToFile(r.module, job->output) == 0 ||
                                         fail(job->output, "cannot write it"));
    }
    LLVMDisposeBuilder(r.builder);
    LLVMContextDispose(context); /* and with it the module */
    return ok;
}
