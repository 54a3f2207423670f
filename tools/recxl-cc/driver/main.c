/* recxl-cc, and under a name with "++" in it, recxl-c++. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/driver/compile.h"
#include "tools/recxl-cc/driver/link.h"

static const char HELP[] =
    "usage: recxl-cc [CLANG OPTION]... FILE...\n"
    "       recxl-c++ [CLANG OPTION]... FILE...\n"
    "\n"
    "Builds a pthread or OpenMP program, unchanged, for a ReCXL cluster: every access to its\n"
    "globals and heap goes through the emulated store buffers, caches and replication. It takes\n"
    "the options of clang 19, but for -shared and the sanitizers. <recxl.h> is on the include\n"
    "path. With --allow-foreign-atomics, it links code with atomics that it has not rewritten.\n"
    "\n"
    "Examples:\n"
    "  recxl-cc -O2 -pthread app.c -o app && recxl run --cns 8 -- ./app ARGS\n"
    "  make CC=recxl-cc CXX=recxl-c++\n"
    "  cmake -B build -DCMAKE_C_COMPILER=recxl-cc -DCMAKE_CXX_COMPILER=recxl-c++\n";

static bool compile_all(struct toolchain *toolchain, struct request *request)
{
    bool ok = true;
    for (size_t i = 0; i < request->source_count; i++) {
        const struct source *source = &request->sources[i];
        char *output =
            with_suffix(source->path, request->goal == GOAL_ASSEMBLY ? ".s" : ".o", true);
        const char *path = request->output != NULL ? request->output : output;
        if (request->goal == GOAL_PROGRAM) {
            path = toolchain_temp_file(toolchain, output);
            free(request->link_items.items[source->link_index]);
            request->link_items.items[source->link_index] = mem_strdup(path);
        }
        ok = compile_source(toolchain, request, source, path) && ok;
        free(output);
    }
    return ok;
}

static bool build(struct toolchain *toolchain, struct request *request)
{
    if (request->goal == GOAL_CLANG) {
        return compile_nothing(toolchain, request);
    }
    return compile_all(toolchain, request) &&
           (request->goal != GOAL_PROGRAM || link_program(toolchain, request));
}

int main(int argc, char **argv)
{
    if (argc == 2 && word_matches(argv[1], "--help -h")) {
        fputs(HELP, stdout);
        return EXIT_SUCCESS;
    }
    struct toolchain toolchain = {0};
    struct request request;
    struct error error;
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        printf("%s " RECXL_VERSION ", on\n", basename(argv[0]));
        fflush(stdout);
    }
    bool ok = request_parse(&request, argc, argv, &error) && toolchain_open(&toolchain, &error)
                  ? build(&toolchain, &request)
                  : print_error("%s", error.text);
    request_free(&request);
    toolchain_close(&toolchain);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
