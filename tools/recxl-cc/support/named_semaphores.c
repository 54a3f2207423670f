/* Named semaphores. A program is one process, so the names last only as long as its run. */
#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/support/support.h"

/* It is never freed, so that it can be used after sem_unlink. */
struct named {
    _Alignas(LINE) sem_t semaphore;
    struct named *next;
    char name[];
};

static uint32_t names_lock;
static struct named *names;

static struct named **find(const char *name)
{
    struct named **link = &names;
    while (*link != NULL && strcmp((*link)->name, name) != 0) {
        link = &(*link)->next;
    }
    return link;
}

static const char *without_slashes(const char *name)
{
    while (*name == '/') {
        name++;
    }
    return name;
}

static bool is_too_long(const char *name)
{
    return strlen(name) > NAME_MAX - strlen("sem.");
}

/* Returns 0, or why not. */
static int create(struct named **link, const char *name, unsigned value)
{
    if (value > SEM_VALUE_MAX) {
        return EINVAL;
    }
    struct named *named = support_allocate_aligned(LINE, sizeof *named + strlen(name) + 1, true);
    if (named == NULL) {
        return ENOMEM;
    }
    memcpy(named->name, name, strlen(name) + 1);
    sem_init(&named->semaphore, 0, value);
    STORE(*link, named);
    return 0;
}

sem_t *sem_open(const char *name, int flags, ...)
{
    va_list args;
    va_start(args, flags);
    (void)va_arg(args, mode_t);
    unsigned value = va_arg(args, unsigned);
    va_end(args);
    name = without_slashes(name);
    if (*name == '\0' || strchr(name, '/') != NULL || is_too_long(name)) {
        errno = is_too_long(name) ? ENAMETOOLONG : EINVAL;
        return SEM_FAILED;
    }
    support_lock(&names_lock);
    struct named **link = find(name);
    int cause = *link != NULL ? ((flags & O_CREAT) && (flags & O_EXCL) ? EEXIST : 0)
                              : (flags & O_CREAT ? create(link, name, value) : ENOENT);
    sem_t *semaphore = cause == 0 ? &(*link)->semaphore : SEM_FAILED;
    support_unlock(&names_lock);
    errno = cause != 0 ? cause : errno;
    return semaphore;
}

int sem_unlink(const char *name)
{
    name = without_slashes(name);
    support_lock(&names_lock);
    struct named **link = find(name);
    struct named *named = *link;
    if (named != NULL) {
        STORE(*link, named->next);
    }
    support_unlock(&names_lock);
    return named != NULL ? 0 : support_fail(is_too_long(name) ? ENAMETOOLONG : ENOENT);
}

ALSO(support_succeed, sem_close);
