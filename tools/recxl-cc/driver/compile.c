#include "tools/recxl-cc/driver/compile.h"

#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/driver/openmp.h"
#include "tools/recxl-cc/rewriter/rewrite.h"

/* Old programs are written for gcc 12, which only warns of these, as of a missing return. A user's
 * own flags come after. */
#define LENIENCY                                                                                  \
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion " \
    "-Wno-error=incompatible-function-pointer-types -Wno-error=return-mismatch -Wno-register "    \
    "-Wno-reserved-user-defined-literal -Wno-error=c++11-narrowing -Wno-unknown-warning-option "  \
    "-Wno-ignored-optimization-argument -fheinous-gnu-extensions"

char *with_suffix(const char *path, const char *suffix, bool here)
{
    const char *name = basename(path);
    const char *start = here ? name : path;
    const char *end = strrchr(name, '.') != NULL ? strrchr(name, '.') : name + strlen(name);
    return mem_printf("%.*s%s", (int)(end - start), start, suffix);
}

static struct words front_end(const struct toolchain *toolchain, const struct request *request)
{
    struct words command = clang_command(request->is_cxx);
    words_add_split(&command,
                    "-Qunused-arguments -D__RECXL__=1 -fno-strict-return " LENIENCY " -isystem");
    words_printf(&command, "%s/include", toolchain->lib_dir);
    return command;
}

bool compile_nothing(const struct toolchain *toolchain, const struct request *request)
{
    struct words command = front_end(toolchain, request);
    words_add_all(&command, &request->all);
    return tool_run(&command, NULL);
}

/* clang would name these after the bitcode. */
static void name_dependencies(const struct request *request, const struct source *source,
                              struct words *command)
{
    char *object = request->output != NULL ? mem_strdup(request->output)
                                           : with_suffix(source->path, ".o", true);
    char *file = with_suffix(object, ".d", false);
    if (request->writes_dependencies && !request->names_dependency_file) {
        words_printf(command, "-MF%s", file);
    }
    if (request->writes_dependencies && !request->names_dependency_target) {
        words_printf(command, "-MQ%s", object);
    }
    free(object);
    free(file);
}

static bool run_front_end(const struct toolchain *toolchain, const struct request *request,
                          const struct source *source, const char *flags, const char *output)
{
    struct words command = front_end(toolchain, request);
    words_add_all(&command, &request->compile_flags);
    words_add_all(&command, &request->front_end_flags);
    name_dependencies(request, source, &command);
    words_add_split(&command, flags);
    words_add_split(&command, "-fno-pic -c -o");
    words_add(&command, output);
    if (source->language != NULL) {
        words_printf(&command, "-x%s", source->language);
    }
    words_add(&command, source->path);
    return tool_run(&command, NULL);
}

/* The optimizer has had its turn, and must not move accesses between the hooks now. */
static bool generate_code(const struct request *request, const char *bitcode, const char *output)
{
    struct words command = clang_command(false);
    words_add_all(&command, &request->compile_flags);
    words_add_split(&command, "-w -Qunused-arguments -fno-pic -Xclang -disable-llvm-passes");
    words_add_split(&command, request->goal == GOAL_ASSEMBLY ? "-S -o" : "-c -o");
    words_add(&command, output);
    words_add(&command, bitcode);
    return tool_run(&command, NULL);
}

/* The standard input cannot be read twice, and a file that is preprocessed already needs no -E. */
static bool check_openmp(struct toolchain *toolchain, const struct request *request,
                         const struct source *source)
{
    if (!request->has_openmp || strcmp(source->path, "-") == 0) {
        return true;
    }
    if (word_matches(source->path, "*.i *.ii")) {
        return openmp_check_copyin(source->path, source->path);
    }
    const char *text = toolchain_temp_file(toolchain, "preprocessed");
    return run_front_end(toolchain, request, source, "-E -w", text) &&
           openmp_check_copyin(source->path, text);
}

bool compile_source(struct toolchain *toolchain, const struct request *request,
                    const struct source *source, const char *output)
{
    if (source->language != NULL ? word_matches(source->language, "assembler* *-header")
                                 : word_matches(source->path, "*.[sS]")) {
        return run_front_end(toolchain, request, source, "", output);
    }
    struct rewrite_job job = {
        .input = toolchain_temp_file(toolchain, "plain.bc"),
        .output = toolchain_temp_file(toolchain, "rewritten.bc"),
        .strips_debug_info = !request->has_debug_info,
        .weakens = request->is_support,
    };
    return run_front_end(toolchain, request, source,
                         job.strips_debug_info ? "-emit-llvm -gline-tables-only" : "-emit-llvm",
                         job.input) &&
           check_openmp(toolchain, request, source) && rewrite_file(&job) &&
           generate_code(request, job.output, output);
}
