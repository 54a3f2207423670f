/* Each file here is a program with several cases, which its first argument chooses among. */
#pragma once

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : failed(__FILE__, __LINE__, #condition))

/* Runs the function if it is the case that was asked for. */
#define CASE(name)                                 \
    if (argc > 1 && strcmp(argv[1], #name) == 0) { \
        name();                                    \
        puts(#name " is done");                    \
        return 0;                                  \
    }

enum {
    THREADS = 7,
    MOST_THREADS = 64,
};

static inline void failed(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: not so: %s\n", file, line, condition);
    exit(EXIT_FAILURE);
}

static inline pthread_t spawn(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, body, argument) == 0);
    return thread;
}

static inline void *join(pthread_t thread)
{
    void *result = NULL;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

/* Each thread gets a pointer to its number, from 0. */
static inline void in_threads(int count, void *(*body)(void *))
{
    pthread_t threads[MOST_THREADS];
    int numbers[MOST_THREADS];
    for (int i = 0; i < count; i++) {
        numbers[i] = i;
        threads[i] = spawn(body, &numbers[i]);
    }
    for (int i = 0; i < count; i++) {
        join(threads[i]);
    }
}
