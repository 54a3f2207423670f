#include "tools/recxl-cc/driver/openmp.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/driver/toolchain.h"

/* The first row that matches counts. */
static const struct {
    const char *patterns;
    const char *what;
} MISSING[] = {
    {"__kmpc_*teams* __kmpc_dist* omp_*teams*",
     "OpenMP's teams and distribute constructs are not supported; use parallel for"},
    {"__tgt_* __kmpc_*target* __kmpc_set_thread_limit omp_target_* omp_*device* omp_*interop*",
     "OpenMP's offloading to devices is not supported"},
    {"__kmpc_task_allow_completion_event omp_fulfill_event",
     "OpenMP's detach clause is not supported"},
    {"__kmpc_task*_modifier_*",
     "OpenMP's reduction(task, ...) is not supported; use a taskgroup with task_reduction"},
    {"__kmpc_doacross_*", "OpenMP's ordered construct with depend or doacross is not supported"},
    {"__kmpc_*_allocator omp_*_allocator", "OpenMP's custom allocators are not supported"},
    {"GOMP_*", "OpenMP code that gcc has compiled is not supported; build it with recxl-cc"},
    {"__kmpc_* omp_* ompx_* kmp_*", "ReCXL's OpenMP runtime lacks this call"},
};

bool openmp_check_import(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(MISSING); i++) {
        if (word_matches(name, MISSING[i].patterns)) {
            return print_error("%s: %s", name, MISSING[i].what);
        }
    }
    return true;
}

/* Adds the names, without their scopes, from each list that follows the keyword in a directive. */
static void add_listed(struct words *names, const char *line, const char *keyword)
{
    for (const char *at = line; (at = strstr(at, keyword)) != NULL;) {
        bool is_word = strchr(" \t,)", at[-1]) != NULL;
        at += strlen(keyword);
        at += strspn(at, " \t");
        while (is_word && *at != '\0' && strchr("(,:", *at) != NULL) {
            at += 1 + strspn(at + 1, " \t");
            const char *name = at;
            size_t length = strcspn(name, " \t,:)");
            at += length + strspn(at + length, " \t");
            if (*at != ':') {
                words_printf(names, "%.*s", (int)length, name);
            }
        }
    }
}

static bool is_among(const char *name, const struct words *names)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], name) == 0) {
            return true;
        }
    }
    return false;
}

bool openmp_check_copyin(const char *source, const char *preprocessed)
{
    FILE *file = fopen(preprocessed, "re");
    if (file == NULL) {
        return print_error("cannot read %s: %s", preprocessed, strerror(errno));
    }
    struct words declared = {0};
    struct words copied = {0};
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;) {
        if (strncmp(line + strspn(line, " \t"), "#pragma omp", strlen("#pragma omp")) == 0) {
            add_listed(&declared, line, "threadprivate");
            add_listed(&copied, line, "copyin");
        }
    }
    bool ok = true;
    for (size_t i = 0; ok && i < copied.count; i++) {
        ok = is_among(copied.items[i], &declared) ||
             print_error("%s: OpenMP's copyin of the thread-local variable %s is not supported; "
                         "declare it with #pragma omp threadprivate instead",
                         source, copied.items[i]);
    }
    free(line);
    fclose(file);
    words_free(&declared);
    words_free(&copied);
    return ok;
}
