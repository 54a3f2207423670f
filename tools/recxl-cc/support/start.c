/* The program's start and end. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/recxl-cc/support/support.h"

typedef void constructor(int argc, char **argv, char **environment);

struct handler {
    struct handler *next;
    void (*call)(void *);
    void *argument;
};

extern constructor *const recxl_constructors[];
extern constructor *const recxl_destructors[];
extern constructor *const recxl_destructors_end[];
/* The rewriter defines it in a program that can start a thread or a region of interest. */
extern const char recxl_program_has_setup __attribute__((weak));
int main(int argc, char **argv, char **environment);
int __cxa_atexit(void (*call)(void *), void *argument, void *library);

/* libstdc++ skips its atomics while this is set. */
const char support_single_threaded __asm__("__libc_single_threaded") = 0;

static struct handler *exit_handlers;
static struct handler *quick_handlers;
static __thread int exit_status;

void recxl_program_main(char **argv)
{
    int argc = 0;
    while (argv[argc] != NULL) {
        argc++;
    }
    support_begin_main();
    char **shared = calloc((size_t)argc + 1, sizeof *shared);
    for (int i = 0; shared != NULL && i < argc; i++) {
        shared[i] = strdup(argv[i]);
    }
    for (constructor *const *at = recxl_constructors; (uintptr_t)at < (uintptr_t)recxl_destructors;
         at++) {
        (*at)(argc, shared, environ);
    }
    if (&recxl_program_has_setup == NULL) {
        recxl_sys_end_setup();
    }
    exit(main(argc, shared, environ));
}

static int add_handler(struct handler **list, void (*call)(void *), void *argument)
{
    struct handler *handler = malloc(sizeof *handler);
    if (handler == NULL) {
        return -1;
    }
    *handler = (struct handler){LOAD(*list), call, argument};
    while (!__atomic_compare_exchange_n(list, &handler->next, handler, false, __ATOMIC_SEQ_CST,
                                        __ATOMIC_SEQ_CST)) {
    }
    return 0;
}

static void run_handlers(struct handler **list)
{
    for (struct handler *handler; (handler = LOAD(*list)) != NULL;) {
        if (__sync_bool_compare_and_swap(list, handler, handler->next)) {
            handler->call(handler->argument);
        }
    }
}

static void call_plainly(void *function)
{
    ((void (*)(void))function)();
}

int __cxa_atexit(void (*call)(void *), void *argument, void *library)
{
    (void)library;
    return add_handler(&exit_handlers, call, argument);
}

int atexit(void (*call)(void))
{
    return add_handler(&exit_handlers, call_plainly, (void *)call);
}

struct status_handler {
    void (*call)(int, void *);
    void *argument;
};

static void call_with_status(void *handler)
{
    ((struct status_handler *)handler)
        ->call(exit_status, ((struct status_handler *)handler)->argument);
}

int on_exit(void (*call)(int, void *), void *argument)
{
    struct status_handler *handler = malloc(sizeof *handler);
    if (handler == NULL) {
        return -1;
    }
    *handler = (struct status_handler){call, argument};
    return add_handler(&exit_handlers, call_with_status, handler);
}

int at_quick_exit(void (*call)(void))
{
    return add_handler(&quick_handlers, call_plainly, (void *)call);
}

void exit(int status)
{
    exit_status = status;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    support_end_locals(false);
    run_handlers(&exit_handlers);
    for (constructor *const *at = recxl_destructors_end;
         (uintptr_t)at > (uintptr_t)recxl_destructors;) {
        (*--at)(0, NULL, NULL);
    }
    fflush(NULL);
    recxl_sys_exit(status);
}

void quick_exit(int status)
{
    run_handlers(&quick_handlers);
    recxl_sys_exit(status);
}

void recxl_program_exit(int status)
{
    exit(status);
}

ALSO(recxl_sys_exit, _exit);
ALSO(recxl_sys_exit, _Exit);
