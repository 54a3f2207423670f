/* A growing array of bytes. All zeroes is an empty buffer. */
#pragma once

#include <stdarg.h>

#include "libnode/base.h"

struct buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
};

/* Adds `size` unset bytes and returns the first. */
uint8_t *buffer_extend(struct buffer *buffer, size_t size);
void buffer_append(struct buffer *buffer, const void *bytes, size_t size);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void buffer_vprintf(struct buffer *buffer, const char *format, va_list args);
/* The contents as a C string, good until the next change. */
const char *buffer_text(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
