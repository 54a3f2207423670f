#include "tools/recxl-cc/driver/foreign.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cn_daemon/guest/hooks.h"

/* The support library stands in for the parts of these that have to work across nodes. */
#define TRUSTED "*/libstdc++.a */libm-*.a */libmvec.a */lib/recxl/support*.o"

/* Lines of the map. To look into a section of data as well would only cost time. */
#define NO_FOREIGN_CODE                                                                      \
    RUN_AHEAD_SECTION "* [*]* COMMON* .*data* .*bss* .debug* .eh_frame* .gcc_except_table* " \
                      ".*_array* .comment* .note* .rela* .group* .llvm*"

/* In objdump's spelling, after the prefixes that hint at transactions. */
#define UNMODELLED \
    "lock* xchg*[(]* mfence* clflush* clwb* movnt[!d]* movntdq[!a]* vmovnt[!d]* vmovntdq[!a]*"

struct scan {
    const struct words *inputs;
    const char *file;
    char *input; /* the file, or the member of it, that the lines are about */
    char *function;
    char *instruction; /* the function's first that the model would miss */
    bool is_rewritten;
    bool ok;
};

/* Most rewritten functions have a section of their own, so most programs list no input here. */
static void read_map(FILE *file, struct words *inputs, struct words *files)
{
    char *line = NULL;
    size_t capacity = 0;
    bool is_code = false;
    while (getline(&line, &capacity, file) > 0) {
        line[strcspn(line, "\n")] = '\0';
        /* A section's name is followed by its address, size and input, on the next line if long. */
        is_code = strncmp(line, "  ", 2) == 0
                      ? is_code
                      : line[0] == ' ' && !word_matches(line + 1, NO_FOREIGN_CODE);
        char *rest = is_code ? strstr(line, " 0x") : NULL;
        rest = rest != NULL ? strstr(rest + 1, " 0x") : NULL;
        if (rest == NULL || strtoull(rest, &rest, 0) == 0) {
            continue;
        }
        is_code = false;
        char *input = rest + strspn(rest, " ");
        if (words_find(inputs, input) == inputs->count) {
            words_add(inputs, input);
        }
        if (word_matches(input, "*(*)")) {
            *strrchr(input, '(') = '\0';
        }
        if (!word_matches(input, TRUSTED) && words_find(files, input) == files->count) {
            words_add(files, input);
        }
    }
    free(line);
}

static void end_function(struct scan *scan)
{
    if (scan->instruction != NULL && !scan->is_rewritten && scan->ok &&
        words_find(scan->inputs, scan->input) < scan->inputs->count) {
        scan->ok = print_error(
            "`%s' in %s has `%s', which works only in code that recxl-cc has rewritten. Build it "
            "from C or C++ with recxl-cc, using __atomic builtins, intrinsics or inline assembly "
            "in an ordinary function. If it never touches shared memory, link with "
            "--allow-foreign-atomics",
            scan->function, scan->input, scan->instruction);
    }
    free(scan->instruction);
    scan->instruction = NULL;
    scan->is_rewritten = false;
}

static void replace(char **text, char *next)
{
    free(*text);
    *text = next;
}

static void scan_line(struct scan *scan, const char *line)
{
    const char *format = strstr(line, ":     file format ");
    const char *instruction = strstr(line, ":\t");
    if (format != NULL) {
        end_function(scan);
        char *name = mem_printf("%.*s", (int)(format - line), line);
        replace(&scan->input, strcmp(name, scan->file) == 0
                                  ? mem_strdup(name)
                                  : mem_printf("%s(%s)", scan->file, name));
        free(name);
    } else if (word_matches(line, "[0-9a-f]*<*>:")) {
        end_function(scan);
        const char *name = strchr(line, '<') + 1;
        replace(&scan->function, mem_printf("%.*s", (int)strlen(name) - 2, name));
    } else if (strstr(line, "\trecxl_") != NULL) {
        scan->is_rewritten = true; /* a relocation that names a hook */
    } else if (instruction != NULL && scan->instruction == NULL) {
        instruction += 2;
        instruction += word_matches(instruction, "xacquire* xrelease*") ? strlen("xacquire ") : 0;
        scan->instruction = word_matches(instruction, UNMODELLED) ? mem_strdup(instruction) : NULL;
    }
}

static bool check_file(const struct words *inputs, const char *file)
{
    struct words command = {0};
    struct buffer output = {0};
    struct scan scan = {inputs, file, mem_strdup(file), .function = mem_strdup("")};
    words_add_split(&command, "env LC_ALL=C objdump --target=elf64-x86-64 -drC --no-show-raw-insn");
    words_add(&command, file);
    scan.ok = tool_run(&command, &output) || print_error("cannot disassemble %s", file);
    for (char *lines = (char *)buffer_text(&output); scan.ok && lines != NULL;) {
        scan_line(&scan, strsep(&lines, "\n"));
    }
    end_function(&scan);
    free(scan.input);
    free(scan.function);
    buffer_free(&output);
    return scan.ok;
}

bool foreign_check(const char *map)
{
    FILE *file = fopen(map, "re");
    if (file == NULL) {
        return print_error("the linker wrote no map to %s", map);
    }
    struct words inputs = {0};
    struct words files = {0};
    bool ok = true;
    read_map(file, &inputs, &files);
    fclose(file);
    for (size_t i = 0; i < files.count; i++) {
        ok = check_file(&inputs, files.items[i]) && ok;
    }
    words_free(&inputs);
    words_free(&files);
    return ok;
}
