/*
 * The malloc family. Each thread cuts blocks from a run of its own and keeps its own free lists;
 * what it has too much of goes to a shared stack for each size. There is no lock, so a death only
 * loses the blocks that the thread had in hand. Blocks are never split or merged.
 */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "tools/recxl-cc/support/support.h"

enum {
    ALIGNMENT = 16,
    RUN_BYTES = 64 << 10,
    EVEN_CLASSES = 8, /* of 16 to 128 bytes; after them, four for each power of two */
    CLASSES = EVEN_CLASSES + 4 * 30,
    KEPT_BYTES = 128 << 10, /* in one list of one thread */
};

#define IN_USE UINT64_C(0x75a11c0c)
#define FREE UINT64_C(0xf4eeb10c)
#define ALIGNED_BY (UINT64_C(1) << 63) /* and the distance from the block that it is within */

struct header {
    uint64_t state;
    size_t size; /* the C library's blocks on cn0 have this word too */
};

struct free_block {
    struct free_block *next;
};

struct free_list {
    struct free_block *first;
    struct free_block *last;
    uint32_t count; /* of those that this thread has freed */
};

LIBC(void, free, (void *block));

size_t recxl_heap_used;
static struct free_block *shared_stacks[CLASSES];
static __thread struct free_list lists[CLASSES];
static __thread char *run;
static __thread size_t run_left;

static struct header *header_of(void *block)
{
    return (struct header *)block - 1;
}

static unsigned class_of(size_t size)
{
    if (size <= (size_t)EVEN_CLASSES * ALIGNMENT) {
        return size == 0 ? 0 : (unsigned)(size - 1) / ALIGNMENT;
    }
    unsigned top = 63 - (unsigned)__builtin_clzl(size - 1);
    return EVEN_CLASSES + 4 * (top - 7) + (unsigned)((size - 1) >> (top - 2)) % 4;
}

static size_t size_of_class(unsigned class)
{
    if (class < EVEN_CLASSES) {
        return (size_t)(class + 1) * ALIGNMENT;
    }
    return (size_t)(5 + (class - EVEN_CLASSES) % 4) << (5 + (class - EVEN_CLASSES) / 4);
}

static char *take_fresh(size_t bytes)
{
    bytes = (bytes + LINE - 1) / LINE * LINE;
    for (;;) {
        size_t used = LOAD(recxl_heap_used);
        if (bytes > recxl_sys_heap_bytes() - used) {
            return NULL;
        }
        if (__sync_bool_compare_and_swap(&recxl_heap_used, used, used + bytes)) {
            return (char *)HEAP_START + used; /* NOLINT(performance-no-int-to-ptr) */
        }
    }
}

void *recxl_program_take_pages(size_t bytes)
{
    char *start = take_fresh(bytes + PAGE);
    return start != NULL ? start + -(uintptr_t)start % PAGE : NULL;
}

/* Once the heap has been gone through, what munmap has given back is left. */
static char *take_zeroes(size_t bytes)
{
    char *start = take_fresh(bytes);
    if (start == NULL) {
        start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    }
    return start != MAP_FAILED ? start : NULL; /* NOLINT(performance-no-int-to-ptr) */
}

static void *cut(size_t size)
{
    size_t bytes = sizeof(struct header) + size;
    if (bytes <= RUN_BYTES / 4 && run_left < bytes) {
        run = take_zeroes(RUN_BYTES);
        run_left = run != NULL ? RUN_BYTES : 0;
    }
    struct header *header = (struct header *)(bytes <= run_left ? run : take_zeroes(bytes));
    if (header == NULL) {
        errno = ENOMEM;
        return NULL;
    }
    if (bytes <= run_left) {
        run += bytes;
        run_left -= bytes;
    }
    *header = (struct header){IN_USE, size};
    return header + 1;
}

static void push_shared(unsigned class, struct free_block *first, struct free_block *last)
{
    do {
        last->next = LOAD(shared_stacks[class]);
    } while (!__sync_bool_compare_and_swap(&shared_stacks[class], last->next, first));
}

static void give_back(unsigned class)
{
    struct free_list *list = &lists[class];
    for (list->last = list->last != NULL ? list->last : list->first; list->last->next != NULL;) {
        list->last = list->last->next;
    }
    push_shared(class, list->first, list->last);
    *list = (struct free_list){0};
}

/* The whole shared stack is taken at once, so no block can come back between a look and a swap. */
static void *reuse(unsigned class)
{
    struct free_list *list = &lists[class];
    if (list->first == NULL && LOAD(shared_stacks[class]) != NULL) {
        list->first = __atomic_exchange_n(&shared_stacks[class], NULL, __ATOMIC_SEQ_CST);
    }
    struct free_block *block = list->first;
    if (block != NULL) {
        list->first = block->next;
        list->last = list->first != NULL ? list->last : NULL;
        list->count -= list->count > 0;
        header_of(block)->state = IN_USE;
    }
    return block;
}

static void *allocate(size_t size, bool zeroed)
{
    if (size > recxl_sys_heap_bytes()) {
        errno = ENOMEM;
        return NULL;
    }
    void *block = reuse(class_of(size));
    if (block == NULL) {
        return cut(size_of_class(class_of(size)));
    }
    return zeroed ? memset(block, 0, size) : block;
}

void *malloc(size_t size)
{
    return allocate(size, false);
}

void *calloc(size_t count, size_t size)
{
    size_t bytes;
    return allocate(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes, true);
}

void free(void *block)
{
    if (block == NULL) {
        return;
    }
    if (!recxl_sys_is_heap(block)) {
        libc_free(block);
        return;
    }
    if (header_of(block)->state & ALIGNED_BY) {
        block = (char *)block - (header_of(block)->state - ALIGNED_BY);
    }
    if (header_of(block)->state != IN_USE) {
        recxl_sys_refuse(header_of(block)->state == FREE
                             ? "free() on a block that is free already"
                             : "free() on what malloc() did not return");
    }
    size_t size = header_of(block)->size;
    struct free_list *list = &lists[class_of(size)];
    header_of(block)->state = FREE;
    ((struct free_block *)block)->next = list->first;
    list->last = list->first != NULL ? list->last : block;
    list->first = block;
    if (++list->count * size > KEPT_BYTES) {
        give_back(class_of(size));
    }
}

void support_return_free_blocks(void)
{
    for (unsigned class = 0; class < CLASSES; class ++) {
        if (lists[class].first != NULL) {
            give_back(class);
        }
    }
}

size_t malloc_usable_size(void *block)
{
    return block != NULL ? header_of(block)->size : 0;
}

void *realloc(void *old, size_t size)
{
    size_t room = malloc_usable_size(old);
    if (old != NULL && size <= room && size > 0) {
        return old;
    }
    void *block = old != NULL && size == 0 ? NULL : malloc(size);
    if (block != NULL && old != NULL) {
        memcpy(block, old, room);
    }
    if (block != NULL || size == 0) {
        free(old);
    }
    return block;
}

void *reallocarray(void *old, size_t count, size_t size)
{
    size_t bytes;
    return realloc(old, __builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes);
}

void *support_allocate_aligned(size_t alignment, size_t size, bool zeroed)
{
    size_t bytes;
    char *outer =
        allocate(__builtin_add_overflow(size, alignment, &bytes) ? SIZE_MAX : bytes, zeroed);
    size_t distance = alignment > ALIGNMENT ? -(uintptr_t)outer % alignment : 0;
    if (outer != NULL && distance > 0) {
        *header_of(outer + distance) =
            (struct header){ALIGNED_BY + distance, header_of(outer)->size - distance};
    }
    return outer != NULL ? outer + distance : NULL;
}

void *memalign(size_t alignment, size_t size)
{
    return support_allocate_aligned(alignment, size, false);
}

ALSO(memalign, aligned_alloc);

int posix_memalign(void **block, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0) {
        return EINVAL;
    }
    void *aligned = memalign(alignment, size);
    if (aligned != NULL) {
        *block = aligned;
    }
    return aligned != NULL ? 0 : ENOMEM;
}

void *valloc(size_t size)
{
    return memalign(PAGE, size);
}

void *pvalloc(size_t size)
{
    return memalign(PAGE, (size + PAGE - 1) / PAGE * PAGE);
}
