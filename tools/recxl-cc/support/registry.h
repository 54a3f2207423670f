/*
 * The state of a lock's queue, a barrier or a condition needs lines of its own, for which the
 * program's object has no room. It is found by the object's address, and is never freed. So a
 * thread may still look at it after the object has been destroyed.
 */
#pragma once

#include "tools/recxl-cc/support/support.h"

/* Any other tag is an epoch, and stands for a turnstile. */
#define TAG_BARRIER UINT32_MAX
#define TAG_THREAD (UINT32_MAX - 2)
#define TAG_CONDITION (UINT32_MAX - 1)

/* The first call makes `bytes` zeroes, at the start of a line. With 0 it returns NULL instead. */
void *registry_get(const void *address, uint32_t tag, size_t bytes);
/* Zeroes in whole lines, for free(). Ends the run if the heap is full. */
void *allocate_lines(size_t bytes);
