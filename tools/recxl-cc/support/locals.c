/* Thread-specific keys, and the destructors of thread_local objects. */
#include <limits.h>
#include <stdlib.h>

#include "tools/recxl-cc/support/support.h"

enum {
    KEYS = 128 /* the least that POSIX allows; every value migrates with its thread */
};

struct destructor {
    struct destructor *next;
    void (*call)(void *);
    void *object;
};

int __cxa_thread_atexit_impl(void (*call)(void *), void *object, void *library);

/* A key is in use while its turn is odd. A value from an earlier turn does not count. */
static struct {
    uint32_t turn;
    void (*destroy)(void *);
} keys[KEYS];

static __thread struct {
    uint32_t turn;
    void *value;
} values[KEYS];

static __thread struct destructor *destructors;

int pthread_key_create(pthread_key_t *key, void (*destroy)(void *))
{
    for (unsigned i = 0; i < KEYS; i++) {
        uint32_t turn = LOAD(keys[i].turn);
        if (turn % 2 == 0 && __sync_bool_compare_and_swap(&keys[i].turn, turn, turn + 1)) {
            keys[i].destroy = destroy;
            *key = i;
            return 0;
        }
    }
    return EAGAIN;
}

int pthread_key_delete(pthread_key_t key)
{
    if (key >= KEYS || keys[key].turn % 2 == 0) {
        return EINVAL;
    }
    __sync_fetch_and_add(&keys[key].turn, 1);
    return 0;
}

void *pthread_getspecific(pthread_key_t key)
{
    return key < KEYS && values[key].value != NULL && values[key].turn == keys[key].turn
               ? values[key].value
               : NULL;
}

int pthread_setspecific(pthread_key_t key, const void *value)
{
    if (key >= KEYS || keys[key].turn % 2 == 0) {
        return EINVAL;
    }
    values[key].turn = keys[key].turn;
    values[key].value = (void *)value;
    return 0;
}

int __cxa_thread_atexit_impl(void (*call)(void *), void *object, void *library)
{
    (void)library;
    struct destructor *destructor = malloc(sizeof *destructor);
    if (destructor == NULL) {
        return -1;
    }
    *destructor = (struct destructor){destructors, call, object};
    destructors = destructor;
    return 0;
}

static bool destroy_values(void)
{
    bool any = false;
    for (unsigned key = 0; key < KEYS; key++) {
        void *value = pthread_getspecific(key);
        if (value != NULL && keys[key].destroy != NULL) {
            values[key].value = NULL;
            keys[key].destroy(value);
            any = true;
        }
    }
    return any;
}

void support_end_locals(bool with_keys)
{
    while (destructors != NULL) {
        struct destructor first = *destructors;
        free(destructors);
        destructors = first.next;
        first.call(first.object);
    }
    for (int round = 0; with_keys && round < PTHREAD_DESTRUCTOR_ITERATIONS && destroy_values();
         round++) {
    }
}
