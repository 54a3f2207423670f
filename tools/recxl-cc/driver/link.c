#include "tools/recxl-cc/driver/link.h"

#include <stdio.h>
#include <string.h>

#include "tools/recxl-cc/driver/foreign.h"
#include "tools/recxl-cc/driver/imports.h"
#include "tools/recxl-cc/driver/openmp.h"

/* support/exceptions.c has the wrappers. */
#define CXX_WRAPS                                                         \
    "-Wl,--wrap=__cxa_end_catch,--wrap=_ZSt17current_exceptionv,"         \
    "--wrap=_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE," \
    "--wrap=_ZNSt15__exception_ptr13exception_ptr9_M_addrefEv,"           \
    "--wrap=_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv"
/* libc.c, libc_heap.c and streams.c in cn_daemon/guest have these. */
#define RUNTIME_WRAPS                                                                       \
    "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free,--wrap=read,--wrap=__read," \
    "--wrap=write,--wrap=__write,--wrap=exit,--wrap=__sigprocmask"

struct files {
    const char *merged;
    const char *program;
    const char *renames;
    const char *stubs;
};

static bool has_library(const struct request *request, const char *name, const char *suffix)
{
    const struct words *items = &request->link_items;
    struct words command = clang_command(false);
    struct buffer path = {0};
    for (size_t i = 0; i < items->count; i++) {
        if (word_matches(items->items[i], "-L*")) {
            words_printf(&command, "-B%s",
                         items->items[i][2] != '\0' ? items->items[i] + 2 : items->items[i + 1]);
        }
    }
    words_printf(&command, "-print-file-name=lib%s%s", name, suffix);
    bool has = tool_run(&command, &path) && strchr(buffer_text(&path), '/') != NULL;
    buffer_free(&path);
    return has;
}

/* The linker would only say that it cannot find one. Returns false. */
static bool explain_missing_libraries(const struct request *request)
{
    for (size_t i = 0; i < request->link_items.count; i++) {
        const char *item = request->link_items.items[i];
        if (word_matches(item, "-l?*") && has_library(request, item + 2, ".so") &&
            !has_library(request, item + 2, ".a")) {
            print_error("lib%s exists only as a shared library, and a program is one static file; "
                        "build lib%s.a from its source with recxl-cc, and name its folder with -L",
                        item + 2, item + 2);
        }
    }
    return false;
}

static bool merge(struct toolchain *toolchain, const struct request *request, const char *output)
{
    struct words command = clang_command(false);
    words_add_split(&command, "-Qunused-arguments -r -nostdlib -no-pie -o");
    words_add(&command, output);
    if (!request->is_relocatable) {
        words_add(&command, "-Wl,-d,--force-group-allocation,-u,main");
    }
    if (request->is_verbose) {
        words_add(&command, "-v"); /* CMake learns the library folders from the linker's line */
    }
    words_add_all(&command, &request->link_items);
    if (!request->is_relocatable) {
        words_printf(&command, "%s/openmp.a", toolchain->lib_dir);
        words_printf(&command, "%s/support.o", toolchain->lib_dir);
        if (request->links_numa) {
            words_printf(&command, "%s/support-numa.o", toolchain->lib_dir);
        }
        if (request->links_cxx) {
            words_printf(&command, "%s/support-cxx.o", toolchain->lib_dir);
            words_add_split(&command, CXX_WRAPS " -lstdc++");
        }
        words_add(&command, "-lm");
    }
    if (request->is_relocatable || request->allows_foreign_atomics) {
        return (tool_run(&command, NULL) || explain_missing_libraries(request));
    }
    const char *map = toolchain_temp_file(toolchain, "merged.map");
    words_add(&command, "-Xlinker");
    words_printf(&command, "-Map=%s", map);
    return (tool_run(&command, NULL) || explain_missing_libraries(request)) && foreign_check(map);
}

/* Each line is a name, a space, a letter for its kind, and more. `text` starts with a newline. */
static bool list_symbols(const char *which, const char *file, struct buffer *text)
{
    struct words command = {0};
    struct buffer output = {0};
    /* Without --target, nm offers each member of an archive to every plug-in, which takes 1 s. */
    words_add_split(&command, "nm --target=elf64-x86-64 --portability --extern-only --quiet");
    words_add(&command, which);
    words_add(&command, file);
    bool ok = tool_run(&command, &output) ||
              print_error("cannot list the symbols of %s: %s", file, buffer_text(&output));
    buffer_printf(text, "\n%s", buffer_text(&output));
    buffer_free(&output);
    return ok;
}

static bool list_libc(struct buffer *symbols)
{
    struct words command = clang_command(false);
    struct buffer path = {0};
    words_add(&command, "-print-file-name=libc.a");
    bool ok = tool_run(&command, &path);
    path.size -= path.size > 0;
    ok = ok && list_symbols("--defined-only", buffer_text(&path), symbols);
    buffer_free(&path);
    return ok;
}

static bool is_function_in(const char *symbols, const char *name)
{
    char line[256];
    int length = snprintf(line, sizeof line, "\n%s ", name);
    const char *found = length < (int)sizeof line ? strstr(symbols, line) : NULL;
    return found != NULL && strchr("TWi", found[length]) != NULL;
}

static bool write_stubs(const struct files *files)
{
    struct buffer libc = {0};
    struct buffer wanted = {0};
    struct buffer stubs = {0};
    struct buffer renames = {0};
    bool ok = list_libc(&libc) && list_symbols("--undefined-only", files->merged, &wanted);
    buffer_printf(&stubs, ".section .note.GNU-stack, \"\", @progbits\n.text\n");
    for (char *lines = (char *)buffer_text(&wanted); ok && lines != NULL;) {
        char *line = strsep(&lines, "\n");
        const char *name = strsep(&line, " ");
        if (strcmp(name, "main") == 0) {
            ok = print_error("undefined reference to `main'");
        } else if (word_matches(name, LIBC_PREFIX "*") ||
                   is_function_in(buffer_text(&libc), name)) {
            import_redirect(name, &stubs, &renames);
        } else if (line != NULL && line[0] == 'U') {
            ok = openmp_check_import(name);
        }
    }
    ok = ok && file_write(files->stubs, &stubs) && file_write(files->renames, &renames);
    buffer_free(&libc);
    buffer_free(&wanted);
    buffer_free(&stubs);
    buffer_free(&renames);
    return ok;
}

static bool hide_symbols(const struct files *files)
{
    struct words command = {0};
    words_add_split(&command, "objcopy --wildcard -G recxl_program_* -G recxl_heap_used");
    words_printf(&command, "--redefine-syms=%s", files->renames);
    words_add(&command, files->merged);
    words_add(&command, files->program);
    return tool_run(&command, NULL);
}

/* The linker warns of each static program that can look up a host, as the runtime can. */
static void show_link_errors(char *output)
{
    for (const char *before = NULL, *line; (line = strsep(&output, "\n")) != NULL || before != NULL;
         before = line) {
        if (line != NULL && strstr(line, "in statically linked applications") != NULL) {
            line = "";
        } else if (before != NULL && *before != '\0') {
            fprintf(stderr, "%s\n", before);
        }
    }
}

static bool add_runtime(struct toolchain *toolchain, const struct request *request,
                        const struct files *files)
{
    struct words command = clang_command(false);
    struct buffer output = {0};
    words_add_split(&command,
                    "-Qunused-arguments -static -no-pie -Wl,--eh-frame-hdr " RUNTIME_WRAPS " -o");
    words_add(&command, request->output != NULL ? request->output : "a.out");
    words_add(&command, "-T");
    words_printf(&command, "%s/program.ld", toolchain->lib_dir);
    words_add(&command, files->program);
    words_add(&command, files->stubs);
    words_printf(&command, "%s/runtime.o", toolchain->lib_dir);
    words_add(&command, "-lm");
    words_add_all(&command, &request->final_link_flags);
    bool ok = tool_run(&command, &output);
    if (!ok) {
        show_link_errors((char *)buffer_text(&output));
    }
    buffer_free(&output);
    return ok;
}

bool link_program(struct toolchain *toolchain, const struct request *request)
{
    if (request->is_relocatable) {
        return merge(toolchain, request, request->output != NULL ? request->output : "a.out");
    }
    struct files files;
    files.merged = toolchain_temp_file(toolchain, "merged.o");
    files.program =
        toolchain_temp_file(toolchain, "recxl-program.o"); /* program.ld knows this name */
    files.renames = toolchain_temp_file(toolchain, "renames.txt");
    files.stubs = toolchain_temp_file(toolchain, "stubs.s");
    return merge(toolchain, request, files.merged) && write_stubs(&files) && hide_symbols(&files) &&
           add_runtime(toolchain, request, &files);
}
