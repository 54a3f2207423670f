/* Assertions, allocation, errors and bit sets. Expected failures return an error; bugs abort. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Stays on in every build. */
#define ASSERT(condition) (UNLIKELY(!(condition)) ? bug(__FILE__, __LINE__, #condition) : (void)0)

_Noreturn void bug(const char *file, int line, const char *what);

/* The exit statuses of every program. */
enum exit_status {
    EXIT_OK = 0,
    EXIT_CHECK_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_CLUSTER_FAILED = 3,
};

/* A message for the user that names the cause: lower case, no final full stop or newline. */
struct error {
    char text[1024];
};

/* Returns false, so that a failing function can end in `return error_set(...)`. */
bool error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2);
/* Puts context, such as "paper.ini:12: ", in front of the message. Returns false. */
bool error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/*
 * A path or a message that need not be freed, as in `open(formatted("%s/%s", dir, name).text,
 * ...)`. A longer one is cut, but a cut path is still longer than any that Linux takes.
 */
struct formatted {
    char text[4097];
};

struct formatted formatted(const char *format, ...) PRINTF_LIKE(1);

/* These end the process when the host has no memory left. mem_alloc zeroes. */
void *mem_alloc(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
void *mem_resize(void *old, size_t count, size_t size) __attribute__((returns_nonnull));
char *mem_strdup(const char *text) __attribute__((returns_nonnull));
char *mem_printf(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

/* Returns `items` with room for at least `needed` of them, doubling. New items are not zeroed. */
void *mem_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

/* Adds an unset item to the end of a growing array, and points to it. Evaluates arguments twice. */
#define MEM_PUSH(items, count, capacity) \
    ((items) = mem_grow(items, &(capacity), (count) + 1, sizeof *(items)), &(items)[(count)++])

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t bit(unsigned index)
{
    return UINT64_C(1) << index;
}

static inline bool has_bit(uint64_t set, unsigned index)
{
    return (set >> index) & 1;
}

/* The lowest `count` bits, for a count of 0 to 64. */
static inline uint64_t low_bits(unsigned count)
{
    return count >= 64 ? UINT64_MAX : bit(count) - 1;
}

static inline unsigned count_bits(uint64_t set)
{
    return (unsigned)__builtin_popcountll(set);
}

static inline unsigned lowest_bit(uint64_t set)
{
    return (unsigned)__builtin_ctzll(set);
}

/* Runs its body with `index` at each bit of `set`, lowest first. `set` is read once. */
#define FOR_EACH_BIT(index, set)                                            \
    for (uint64_t index##_left = (set), (index) = 0;                        \
         index##_left != 0 && (((index) = lowest_bit(index##_left)), true); \
         index##_left &= index##_left - 1)
