#include "cn_daemon/guest/libc_heap.h"

#include <errno.h>

#include "cn_daemon/guest/context.h"

enum {
    HEADER_BYTES = 16, /* its last word is the block's size, as in the support library's heap */
    SIZE_CLASSES = 34,
    SMALLEST_CLASS = 4,
};

/* The linker sends every call of these four, the C library's own included, to the wrappers. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *old, size_t size);
void __wrap_free(void *block);

static size_t used_bytes;
static void *free_blocks[SIZE_CLASSES];

void libc_heap_start_afresh(void)
{
    used_bytes = max_u64(used_bytes, LIBC_HEAP_BYTES / 16);
}

static size_t *size_of(void *block)
{
    return (size_t *)block - 1;
}

void *libc_heap_alloc(size_t size)
{
    unsigned class = SMALLEST_CLASS;
    while (class < SIZE_CLASSES && bit(class) < size) {
        class ++;
    }
    void *block = class < SIZE_CLASSES ? free_blocks[class] : NULL;
    if (block != NULL) {
        free_blocks[class] = *(void **)block;
    } else if (class < SIZE_CLASSES && HEADER_BYTES + bit(class) <= LIBC_HEAP_BYTES - used_bytes) {
        block = pointer_to(LIBC_HEAP + used_bytes + HEADER_BYTES);
        used_bytes += HEADER_BYTES + bit(class);
        *size_of(block) = bit(class);
    } else {
        errno = ENOMEM;
    }
    return block;
}

/* glibc's allocator keeps a cache in thread-local data, which must not migrate with a thread. */
#define AS_EMULATOR(statement)                         \
    do {                                               \
        uintptr_t thread_pointer = use_emulator_tls(); \
        statement;                                     \
        use_tls(thread_pointer);                       \
    } while (0)

void *__wrap_malloc(size_t size)
{
    void *block;
    if (is_program_call()) {
        return libc_heap_alloc(size);
    }
    AS_EMULATOR(block = __real_malloc(size));
    return block;
}

void *__wrap_calloc(size_t count, size_t size)
{
    void *block;
    size_t bytes;
    if (is_program_call() && !__builtin_mul_overflow(count, size, &bytes)) {
        block = libc_heap_alloc(bytes);
        return block == NULL ? NULL : memset(block, 0, bytes);
    }
    AS_EMULATOR(block = __real_calloc(count, size));
    return block;
}

void __wrap_free(void *block)
{
    if (is_in_libc_heap((uintptr_t)block)) {
        unsigned class = lowest_bit(*size_of(block));
        *(void **)block = free_blocks[class];
        free_blocks[class] = block;
    } else {
        AS_EMULATOR(__real_free(block));
    }
}

void *__wrap_realloc(void *old, size_t size)
{
    void *block;
    if (old == NULL) {
        return __wrap_malloc(size);
    }
    if (!is_in_libc_heap((uintptr_t)old)) {
        AS_EMULATOR(block = __real_realloc(old, size));
        return block;
    }
    block = size <= *size_of(old) ? old : libc_heap_alloc(size);
    if (block != NULL && block != old) {
        memcpy(block, old, *size_of(old));
        __wrap_free(old);
    }
    return block;
}
