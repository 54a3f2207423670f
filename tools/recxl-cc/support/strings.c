/* The string functions that programs call most, so that they touch only the bytes that they need.
 */
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/support/support.h"

#define ONES UINT64_C(0x0101010101010101)

typedef uint64_t __attribute__((may_alias, aligned(1))) word;

static bool has_byte(uint64_t bytes, unsigned char byte)
{
    bytes ^= ONES * byte;
    return ((bytes - ONES) & ~bytes & (ONES << 7)) != 0;
}

/* An aligned word never reaches into the next page, so it may be read past the end. */
void *memchr(const void *from, int wanted, size_t size)
{
    const unsigned char *at = from;
    while (size > 0) {
        if ((uintptr_t)at % sizeof(word) == 0 && size >= sizeof(word) &&
            !has_byte(*(const word *)at, (unsigned char)wanted)) {
            at += sizeof(word);
            size -= sizeof(word);
        } else if (*at == (unsigned char)wanted) {
            return (void *)at;
        } else {
            at++;
            size--;
        }
    }
    return NULL;
}

int memcmp(const void *left, const void *right, size_t size)
{
    const unsigned char *a = left;
    const unsigned char *b = right;
    size_t at = 0;
    while (size - at >= sizeof(word) && *(const word *)(a + at) == *(const word *)(b + at)) {
        at += sizeof(word);
    }
    for (; at < size; at++) {
        int difference = a[at] - b[at];
        if (difference != 0) {
            return difference;
        }
    }
    return 0;
}

int bcmp(const void *left, const void *right, size_t size)
{
    return memcmp(left, right, size);
}

size_t strnlen(const char *text, size_t limit)
{
    const char *end = memchr(text, '\0', limit);
    return end != NULL ? (size_t)(end - text) : limit;
}

size_t strlen(const char *text)
{
    return strnlen(text, SIZE_MAX);
}

int strncmp(const char *a, const char *b, size_t limit)
{
    for (size_t at = 0; at < limit; at++) {
        unsigned char left = (unsigned char)a[at];
        unsigned char right = (unsigned char)b[at];
        if (left != right || left == '\0') {
            return left - right;
        }
    }
    return 0;
}

int strcmp(const char *a, const char *b)
{
    return strncmp(a, b, SIZE_MAX);
}

char *strchr(const char *text, int wanted)
{
    while (*text != (char)wanted && *text != '\0') {
        text++;
    }
    return *text == (char)wanted ? (char *)text : NULL;
}

char *stpcpy(char *to, const char *from)
{
    size_t length = strlen(from);
    return (char *)memcpy(to, from, length + 1) + length;
}

char *strcpy(char *to, const char *from)
{
    stpcpy(to, from);
    return to;
}

char *strncpy(char *to, const char *from, size_t size)
{
    size_t length = strnlen(from, size);
    memset(to + length, 0, size - length);
    return memcpy(to, from, length);
}

char *strcat(char *to, const char *from)
{
    stpcpy(to + strlen(to), from);
    return to;
}

char *strndup(const char *text, size_t limit)
{
    size_t length = strnlen(text, limit);
    char *copy = malloc(length + 1);
    if (copy != NULL) {
        memcpy(copy, text, length);
        copy[length] = '\0';
    }
    return copy;
}

char *strdup(const char *text)
{
    return strndup(text, SIZE_MAX);
}

char *strtok(char *text, const char *separators)
{
    static char *rest;
    return strtok_r(text, separators, &rest);
}
