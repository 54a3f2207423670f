/* A thread's name and priority, which are only kept, and the attributes that it starts with. */
#include <string.h>

#include "tools/recxl-cc/support/registry.h"

enum {
    NAME_BYTES = 16
};

struct settings {
    char name[NAME_BYTES];
    int policy;
    int priority;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): it takes a type */
#define GETTER(name, type)                                    \
    int get_##name(NOT_KEPT const pthread_attr_t *attributes, \
                   NOT_KEPT type *value) __asm__("pthread_attr_get" #name)
/* NOLINTEND(bugprone-macro-parentheses) */

GETTER(detachstate, int);
GETTER(inheritsched, int);
GETTER(schedpolicy, int);
GETTER(schedparam, struct sched_param);
int get_stack(NOT_KEPT const pthread_attr_t *attributes, NOT_KEPT uintptr_t *bottom,
              NOT_KEPT size_t *size) __asm__("pthread_attr_getstack");

static bool has_any;

static struct settings *settings_of(pthread_t thread)
{
    STORE(has_any, true);
    return registry_get(support_record_of(thread), TAG_THREAD, sizeof(struct settings));
}

void support_apply_attributes(struct thread_record *record, const pthread_attr_t *attributes)
{
    if (LOAD(has_any)) {
        *settings_of((pthread_t)record) = *settings_of(pthread_self());
    }
    if (attributes == NULL) {
        return;
    }
    pthread_attr_t copy = *attributes;
    int value = 0;
    get_detachstate(&copy, &value);
    record->fate = value == PTHREAD_CREATE_DETACHED ? DETACHED : JOINABLE;
    get_inheritsched(&copy, &value);
    if (value == PTHREAD_EXPLICIT_SCHED) {
        struct sched_param parameters;
        get_schedpolicy(&copy, &value);
        get_schedparam(&copy, &parameters);
        pthread_setschedparam((pthread_t)record, value, &parameters);
    }
    uintptr_t bottom;
    size_t size;
    get_stack(&copy, &bottom, &size);
    if (bottom + size != 0) {
        recxl_sys_warn("a thread does not use the stack that pthread_attr_setstack() gives it");
    }
}

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *parameters)
{
    int priority = parameters->sched_priority;
    bool is_real_time = policy == SCHED_FIFO || policy == SCHED_RR;
    if (policy < 0 || policy > SCHED_IDLE || priority < is_real_time ||
        priority > TOP_PRIORITY * is_real_time) {
        return EINVAL;
    }
    if (policy != SCHED_OTHER) {
        support_ignore_priority();
    }
    settings_of(thread)->policy = policy;
    settings_of(thread)->priority = priority;
    return 0;
}

int pthread_getschedparam(pthread_t thread, int *policy, struct sched_param *parameters)
{
    *policy = settings_of(thread)->policy;
    parameters->sched_priority = settings_of(thread)->priority;
    return 0;
}

int pthread_setschedprio(pthread_t thread, int priority)
{
    return pthread_setschedparam(thread, settings_of(thread)->policy,
                                 &(struct sched_param){priority});
}

int pthread_setname_np(pthread_t thread, const char *name)
{
    if (strlen(name) >= NAME_BYTES) {
        return ERANGE;
    }
    memcpy(settings_of(thread)->name, name, strlen(name) + 1);
    return 0;
}

int pthread_getname_np(pthread_t thread, char *name, size_t size)
{
    const char *own = settings_of(thread)->name;
    if (size < NAME_BYTES) {
        return ERANGE;
    }
    own = *own != '\0' ? own : program_invocation_short_name;
    size_t length = strlen(own) < NAME_BYTES ? strlen(own) : NAME_BYTES - 1;
    memcpy(name, own, length);
    name[length] = '\0';
    return 0;
}
