#include "libnode/base.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void bug(const char *file, int line, const char *what)
{
    fprintf(stderr, "recxl: bug at %s:%d: %s\n", file, line, what);
    abort();
}

bool error_set(struct error *error, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(error->text, sizeof error->text, format, args);
    va_end(args);
    return false;
}

bool error_prefix(struct error *error, const char *format, ...)
{
    struct error cause = *error;
    struct error context;
    va_list args;
    va_start(args, format);
    vsnprintf(context.text, sizeof context.text, format, args);
    va_end(args);
    return error_set(error, "%s%s", context.text, cause.text);
}

struct formatted formatted(const char *format, ...)
{
    struct formatted result;
    va_list args;
    va_start(args, format);
    vsnprintf(result.text, sizeof result.text, format, args);
    va_end(args);
    return result;
}

static void *or_exit(void *memory)
{
    if (memory == NULL) {
        fputs("recxl: out of memory\n", stderr);
        _Exit(EXIT_CLUSTER_FAILED);
    }
    return memory;
}

void *mem_alloc(size_t count, size_t size)
{
    return or_exit(calloc(count > 0 ? count : 1, size));
}

void *mem_resize(void *old, size_t count, size_t size)
{
    return or_exit(reallocarray(old, count > 0 ? count : 1, size));
}

char *mem_strdup(const char *text)
{
    return or_exit(strdup(text));
}

char *mem_printf(const char *format, ...)
{
    char *text = NULL;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    return or_exit(length < 0 ? NULL : text);
}

void *mem_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity && items != NULL) {
        return items;
    }
    *capacity = max_u64(max_u64(needed, 8), *capacity * 2);
    return mem_resize(items, *capacity, size);
}
