/*
 * Threadprivate variables. copyin and copyprivate read another thread's copy, which thread-local
 * data does not allow across CNs. So recxl-cc has clang ask for each address here. Main's copy is
 * the variable itself, and the others are on the heap.
 */
#include <string.h>

#include "tools/recxl-cc/support/openmp/openmp.h"

enum {
    BUCKETS = 31,
    MOST_ALIGNMENT = 4096,
};

struct variable {
    struct variable *next;
    void *original;
    void *(*construct)(void *);
    void (*destroy)(void *);
    void *initial;
};

struct copy {
    struct copy *next;
    void *original;
    void *data;
};

int __cxa_thread_atexit_impl(void (*call)(void *), void *object, void *library);

static omp_lock_t lock;
static struct variable *variables;
static __thread struct copy *copies[BUCKETS];

/* No thread has been given the variable before the first call, so it still has its first value. */
static struct variable *find_variable(void *original, size_t bytes)
{
    take_lock(&lock, "a threadprivate variable");
    struct variable *variable = variables;
    while (variable != NULL && variable->original != original) {
        variable = variable->next;
    }
    if (variable == NULL) {
        variable = allocate(sizeof *variable);
        *variable = (struct variable){.next = variables, .original = original};
        variables = variable;
    }
    if (bytes > 0 && variable->initial == NULL && variable->construct == NULL) {
        variable->initial = memcpy(allocate(bytes), original, bytes);
    }
    omp_unset_lock(&lock);
    return variable;
}

void __kmpc_threadprivate_register(UNUSED const void *source, void *original,
                                   void *(*construct)(void *), UNUSED void *copy_construct,
                                   void (*destroy)(void *))
{
    struct variable *variable = find_variable(original, 0);
    variable->construct = construct;
    variable->destroy = destroy;
}

/* clang does not say how the variable is aligned, but that divides both its address and its size.
 */
static void *allocate_like(const void *original, size_t bytes)
{
    size_t bits = (uintptr_t)original | bytes | MOST_ALIGNMENT;
    size_t alignment = (bits & -bits) > LINE ? bits & -bits : LINE;
    void *data = support_allocate_aligned(alignment, (bytes | (LINE - 1)) + 1, true);
    if (data == NULL) {
        recxl_sys_refuse("a threadprivate variable while the heap is full");
    }
    return data;
}

/* The rewriter calls this, since clang's copyin always copies from the variable itself. */
void __kmpc_check_copyin(void)
{
    if (here.team != NULL ? !here.team->is_led_by_main : !is_main_thread()) {
        recxl_sys_refuse("OpenMP's copyin in a region that the main thread did not start");
    }
}

OWN_FRAME static void *add_copy(struct copy **bucket, void *original, size_t bytes)
{
    const struct variable *variable = find_variable(original, bytes);
    struct copy *copy = allocate(sizeof *copy);
    bool is_main = is_main_thread();
    *copy = (struct copy){*bucket, original, is_main ? original : allocate_like(original, bytes)};
    *bucket = copy;
    if (!is_main && variable->construct != NULL) {
        variable->construct(copy->data);
    } else if (!is_main) {
        memcpy(copy->data, variable->initial, bytes);
    }
    if (!is_main && variable->destroy != NULL) {
        __cxa_thread_atexit_impl(variable->destroy, copy->data, NULL);
    }
    return copy->data;
}

void *__kmpc_threadprivate_cached(CALLER, void *original, size_t bytes, UNUSED void *cache)
{
    struct copy **bucket = &copies[(uintptr_t)original % BUCKETS];
    for (const struct copy *copy = *bucket; copy != NULL; copy = copy->next) {
        if (copy->original == original) {
            return copy->data;
        }
    }
    return add_copy(bucket, original, bytes);
}
