#include "tools/recxl-cc/driver/link.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/recxl-cc/driver/imports.h"

/* support/exceptions.c has the wrappers. */
#define CXX_WRAPS                                                         \
    "-Wl,--wrap=__cxa_end_catch,--wrap=_ZSt17current_exceptionv,"         \
    "--wrap=_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE," \
    "--wrap=_ZNSt15__exception_ptr13exception_ptr9_M_addrefEv,"           \
    "--wrap=_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv"
/* libc_heap.c and streams.c in cn_daemon/guest have these. */
#define RUNTIME_WRAPS                                                                       \
    "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free,--wrap=read,--wrap=__read," \
    "--wrap=write,--wrap=__write"

struct files {
    const char *merged;
    const char *program;
    const char *renames;
    const char *stubs;
};

static bool merge(struct workshop *workshop, const struct request *request, const char *output)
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
        words_printf(&command, "%s/support.o", workshop->parts);
        if (request->links_cxx) {
            words_printf(&command, "%s/support-cxx.o", workshop->parts);
            words_add_split(&command, CXX_WRAPS " -lstdc++");
        }
        words_add(&command, "-lm");
    }
    return tool_run(workshop, &command, NULL);
}

/* Each line is a name, a space, a letter for its kind, and more. `text` starts with a newline. */
static bool list_symbols(struct workshop *workshop, const char *which, const char *file,
                         struct buffer *text)
{
    struct words command = {0};
    struct buffer said = {0};
    /* Without --target, nm offers each member of an archive to every plug-in, which takes 1 s. */
    words_add_split(&command, "nm --target=elf64-x86-64 --portability --extern-only --quiet");
    words_add(&command, which);
    words_add(&command, file);
    bool ok = tool_run(workshop, &command, &said) ||
              complain(workshop, "cannot list the symbols of %s: %s", file, buffer_text(&said));
    buffer_printf(text, "\n%s", buffer_text(&said));
    buffer_free(&said);
    return ok;
}

static bool list_libc(struct workshop *workshop, struct buffer *symbols)
{
    struct words command = clang_command(false);
    struct buffer path = {0};
    words_add(&command, "-print-file-name=libc.a");
    bool ok = tool_run(workshop, &command, &path);
    path.size -= path.size > 0;
    ok = ok && list_symbols(workshop, "--defined-only", buffer_text(&path), symbols);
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

static bool write_stubs(struct workshop *workshop, const struct files *files)
{
    struct buffer libc = {0};
    struct buffer wanted = {0};
    struct buffer stubs = {0};
    struct buffer renames = {0};
    bool ok = list_libc(workshop, &libc) &&
              list_symbols(workshop, "--undefined-only", files->merged, &wanted);
    buffer_printf(&stubs, ".section .note.GNU-stack, \"\", @progbits\n.text\n");
    for (char *lines = (char *)buffer_text(&wanted); ok && lines != NULL;) {
        char *line = strsep(&lines, "\n");
        const char *name = strsep(&line, " ");
        if (strcmp(name, "main") == 0) {
            ok = complain(workshop, "undefined reference to `main'");
        } else if (word_matches(name, LIBC_PREFIX "*") ||
                   is_function_in(buffer_text(&libc), name)) {
            import_redirect(name, &stubs, &renames);
        }
    }
    ok = ok && file_write(workshop, files->stubs, &stubs) &&
         file_write(workshop, files->renames, &renames);
    buffer_free(&libc);
    buffer_free(&wanted);
    buffer_free(&stubs);
    buffer_free(&renames);
    return ok;
}

static bool hide_symbols(const struct workshop *workshop, const struct files *files)
{
    struct words command = {0};
    words_add_split(&command,
                    "objcopy -G recxl_program_main -G recxl_program_thread -G recxl_heap_used");
    words_printf(&command, "--redefine-syms=%s", files->renames);
    words_add(&command, files->merged);
    words_add(&command, files->program);
    return tool_run(workshop, &command, NULL);
}

/* The linker warns of each static program that can look up a host, as the runtime can. */
static void show_link_errors(char *said)
{
    for (const char *before = NULL, *line; (line = strsep(&said, "\n")) != NULL || before != NULL;
         before = line) {
        if (line != NULL && strstr(line, "in statically linked applications") != NULL) {
            line = "";
        } else if (before != NULL && *before != '\0') {
            fprintf(stderr, "%s\n", before);
        }
    }
}

static bool add_runtime(struct workshop *workshop, const struct request *request,
                        const struct files *files)
{
    struct words command = clang_command(false);
    struct buffer said = {0};
    words_add_split(&command,
                    "-Qunused-arguments -static -no-pie -Wl,--eh-frame-hdr " RUNTIME_WRAPS " -o");
    words_add(&command, request->output != NULL ? request->output : "a.out");
    words_add(&command, "-T");
    words_printf(&command, "%s/program.ld", workshop->parts);
    words_add(&command, files->program);
    words_add(&command, files->stubs);
    words_printf(&command, "%s/runtime.o", workshop->parts);
    words_add(&command, "-lm");
    words_add_all(&command, &request->final_link_flags);
    bool ok = tool_run(workshop, &command, &said);
    if (!ok) {
        show_link_errors((char *)buffer_text(&said));
    }
    buffer_free(&said);
    return ok;
}

bool link_program(struct workshop *workshop, const struct request *request)
{
    if (request->is_relocatable) {
        return merge(workshop, request, request->output != NULL ? request->output : "a.out");
    }
    struct files files;
    files.merged = workshop_scrap(workshop, "merged.o");
    files.program = workshop_scrap(workshop, "recxl-program.o"); /* program.ld knows this name */
    files.renames = workshop_scrap(workshop, "renames.txt");
    files.stubs = workshop_scrap(workshop, "stubs.s");
    return merge(workshop, request, files.merged) && write_stubs(workshop, &files) &&
           hide_symbols(workshop, &files) && add_runtime(workshop, request, &files);
}
