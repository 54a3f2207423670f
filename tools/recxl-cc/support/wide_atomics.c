/* The atomics that clang leaves to a library: those of odd sizes, or of more than 16 bytes. */
#include <string.h>

#include "tools/recxl-cc/support/support.h"

enum {
    LOCKS = 64
};

void wide_load(size_t size, const void *object, void *to, int order) __asm__("__atomic_load");
void wide_store(size_t size, void *object, const void *from, int order) __asm__("__atomic_store");
void wide_exchange(size_t size, void *object, const void *from, void *old,
                   int order) __asm__("__atomic_exchange");
bool wide_compare_exchange(size_t size, void *object, void *expected, const void *desired,
                           int order, int failure_order) __asm__("__atomic_compare_exchange");
bool wide_is_lock_free(size_t size, const void *object) __asm__("__atomic_is_lock_free");

static struct {
    _Alignas(LINE) uint32_t word;
} locks[LOCKS];

static uint32_t *lock(const void *object)
{
    uint32_t *word = &locks[(uintptr_t)object / LINE % LOCKS].word;
    if (support_lock(word)) {
        recxl_sys_refuse("a large atomic object that a dead thread may have left half-written");
    }
    return word;
}

void wide_load(size_t size, const void *object, void *to, int order)
{
    (void)order;
    uint32_t *held = lock(object);
    memcpy(to, object, size);
    support_unlock(held);
}

void wide_store(size_t size, void *object, const void *from, int order)
{
    (void)order;
    uint32_t *held = lock(object);
    memcpy(object, from, size);
    support_unlock(held);
}

/* `from` and `old` may be the same. */
void wide_exchange(size_t size, void *object, const void *from, void *old, int order)
{
    (void)order;
    uint32_t *held = lock(object);
    for (size_t i = 0; i < size; i++) {
        char before = ((char *)object)[i];
        ((char *)object)[i] = ((const char *)from)[i];
        ((char *)old)[i] = before;
    }
    support_unlock(held);
}

bool wide_compare_exchange(size_t size, void *object, void *expected, const void *desired,
                           int order, int failure_order)
{
    (void)order, (void)failure_order;
    uint32_t *held = lock(object);
    bool matches = memcmp(object, expected, size) == 0;
    memcpy(matches ? object : expected, matches ? desired : object, size);
    support_unlock(held);
    return matches;
}

bool wide_is_lock_free(size_t size, const void *object)
{
    return size <= 2 * sizeof(uint64_t) && (size & (size - 1)) == 0 &&
           (uintptr_t)object % size == 0;
}
