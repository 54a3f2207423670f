/* qsort. It is a stable merge sort, as glibc 2.36's is, so that equal items end up the same. */
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/support/support.h"

enum {
    SMALL_BYTES = 1024
};

struct sort {
    size_t size;
    int (*compare)(const void *, const void *, void *);
    void *context;
    char *spare;
};

static void merge_sort(const struct sort *sort, char *items,
                       size_t count) /* NOLINT(misc-no-recursion) */
{
    if (count < 2) {
        return;
    }
    size_t size = sort->size;
    char *middle = items + count / 2 * size;
    merge_sort(sort, items, count / 2);
    merge_sort(sort, middle, count - count / 2);
    char *left = items;
    char *to = sort->spare;
    for (char *right = middle; left < middle && right < items + count * size; to += size) {
        bool takes_left = sort->compare(left, right, sort->context) <= 0;
        memcpy(to, takes_left ? left : right, size);
        left += takes_left ? size : 0;
        right += takes_left ? 0 : size;
    }
    memmove(items + (to - sort->spare), left, (size_t)(middle - left));
    memcpy(items, sort->spare, (size_t)(to - sort->spare));
}

void qsort_r(void *items, size_t count, size_t size,
             int (*compare)(const void *, const void *, void *), void *context)
{
    char small[SMALL_BYTES];
    char *large = count * size > sizeof small ? malloc(count * size) : NULL;
    if (large == NULL && count * size > sizeof small) {
        recxl_sys_refuse("qsort() with no heap left for a copy of the array");
    }
    merge_sort(&(struct sort){size, compare, context, large != NULL ? large : small}, items, count);
    free(large);
}

/* The x86-64 ABI lets a function ignore a third argument. */
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
    qsort_r(items, count, size, (int (*)(const void *, const void *, void *))(void *)compare, NULL);
}
