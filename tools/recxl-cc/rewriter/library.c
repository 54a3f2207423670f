#include "tools/recxl-cc/rewriter/library.h"

#include <stdio.h>

#include "tools/common/words.h"

enum {
    OTHER_INSTRUCTIONS = 50,
    LONG_DOUBLE_FACTOR = 8,
    LONGEST_NAME = 32,
};

/*
 * Rounded counts of the instructions that glibc 2.36 runs on x86-64 for ordinary arguments. These
 * are the functions of libm for doubles; each has a twin for floats and one for long doubles.
 */
static const struct {
    const char *names;
    unsigned instructions;
    unsigned float_instructions;
} MATHEMATICS[] = {
    {"sqrt fabs copysign fmin fmax floor ceil trunc rint nearbyint lrint llrint", 5, 5},
    {"round lround llround", 25, 25},
    {"exp exp2 log log2 hypot ldexp scalbn", 50, 35},
    {"asin acos atan cosh fmod remainder expm1 log1p", 65, 60},
    {"sin cos", 80, 35},
    {"tan log10 asinh acosh atanh", 90, 85},
    {"pow powi exp10", 125, 60},
    {"atan2 sinh tanh cbrt erf erfc", 130, 120},
    {"tgamma", 300, 300},
};

static const struct {
    const char *names;
    struct library_function function;
} OTHERS[] = {
    {"recxl_* memcpy memmove memset", {0, false}}, /* the runtime charges for these */
    {"__errno_location __ctype_*_loc", {3, true}},
    {"toupper tolower *abs", {5, false}},
    {"sincos* lgamma*", {120, false}},
    {"strtol* strtou* ato[il]* fwrite* fread* fputs* fgets* puts", {150, false}},
    {"*printf* *scanf* strto[df] atof", {1000, false}},
};

static bool takes_only_numbers(LLVMValueRef call)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        if (LLVMGetTypeKind(LLVMTypeOf(LLVMGetOperand(call, i))) == LLVMPointerTypeKind) {
            return false;
        }
    }
    return true;
}

/* `type` is that of the first operand. A vector is dealt with one element at a time. */
static unsigned mathematics(const char *name, LLVMTypeRef type)
{
    bool is_vector = LLVMGetTypeKind(type) == LLVMVectorTypeKind;
    unsigned count = is_vector ? LLVMGetVectorSize(type) : 1;
    LLVMTypeKind kind = LLVMGetTypeKind(is_vector ? LLVMGetElementType(type) : type);
    for (size_t i = 0; i < COUNT_OF(MATHEMATICS); i++) {
        if (word_matches(name, MATHEMATICS[i].names)) {
            return count * (kind == LLVMFloatTypeKind ? MATHEMATICS[i].float_instructions
                            : kind == LLVMDoubleTypeKind
                                ? MATHEMATICS[i].instructions
                                : MATHEMATICS[i].instructions * LONG_DOUBLE_FACTOR);
        }
    }
    return 0;
}

/* Such as llvm.sin.f64. Those that have an instruction of their own are not calls. */
static unsigned intrinsic(LLVMValueRef call, const char *name)
{
    char stem[LONGEST_NAME];
    name += strlen("llvm.");
    snprintf(stem, sizeof stem, "%.*s", (int)strcspn(name, "."), name);
    return word_matches(stem, "sqrt fabs copysign floor ceil trunc *rint nearbyint") ||
                   LLVMGetNumArgOperands(call) == 0
               ? 0
               : mathematics(stem, LLVMTypeOf(LLVMGetOperand(call, 0)));
}

static unsigned libm_function(LLVMValueRef call, const char *name)
{
    if (LLVMGetNumArgOperands(call) == 0 || !takes_only_numbers(call)) {
        return 0;
    }
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, 0));
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    bool has_suffix = kind == LLVMFloatTypeKind || kind == LLVMX86_FP80TypeKind;
    char stem[LONGEST_NAME];
    snprintf(stem, sizeof stem, "%.*s", (int)strlen(name) - has_suffix, name);
    return has_suffix || kind == LLVMDoubleTypeKind ? mathematics(stem, type) : 0;
}

struct library_function library_function_of(LLVMValueRef at)
{
    if (LLVMGetInstructionOpcode(at) == LLVMFRem) {
        return (struct library_function){mathematics("fmod", LLVMTypeOf(at)), true};
    }
    if (!is_call(at) || is_assembly(at)) {
        return (struct library_function){0};
    }
    size_t length = 0;
    LLVMValueRef callee = LLVMGetCalledValue(at);
    const char *name = LLVMIsAFunction(callee) ? LLVMGetValueName2(callee, &length) : "";
    if (strncmp(name, "llvm.", strlen("llvm.")) == 0) {
        return (struct library_function){intrinsic(at, name), true};
    }
    unsigned instructions = length > 0 ? libm_function(at, name) : 0;
    if (instructions > 0) {
        return (struct library_function){instructions, LLVMIsDeclaration(callee)};
    }
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++) {
        if (word_matches(name, OTHERS[i].names)) {
            return OTHERS[i].function;
        }
    }
    return (struct library_function){OTHER_INSTRUCTIONS, false};
}
