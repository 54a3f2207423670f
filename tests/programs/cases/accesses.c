/* Every kind of access, between threads on different nodes. */
#include <emmintrin.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>

#include "case.h"

#pragma clang diagnostic ignored "-Watomic-alignment"

#define CYCLES_PER_ROUND 30000ULL

enum {
    ROUNDS = 40
};

typedef int vector __attribute__((vector_size(128)));

struct big {
    long words[20];
};

static struct __attribute__((packed)) {
    char padding[61];
    long straddler;
    short small;
    long double wide;
    __int128 huge;
    unsigned low : 3;
    unsigned high : 19;
} odd;

static vector lanes;
static struct big original;
static char bytes[THREADS];
static char text[9000];

static __attribute__((noinline)) struct big doubled(struct big big)
{
    for (int i = 0; i < 20; i++) {
        big.words[i] *= 2;
    }
    return big;
}

static void *write_shapes(void *unused)
{
    odd.straddler = 0x0102030405060708;
    odd.small = -2;
    odd.wide = 1.0L / 3;
    odd.huge = (__int128)1 << 100;
    odd.high = 0x7abcd;
    lanes += 5;
    original = doubled(original);
    memmove(text + 3, text, 8000);
    memmove(text, text + 1, 5000);
    return unused;
}

static void *write_own_byte(void *number)
{
    for (int i = 0; i < ROUNDS; i++) {
        ((volatile char *)bytes)[*(int *)number]++;
    }
    return NULL;
}

static void shapes(void)
{
    odd.low = 5;
    original.words[19] = lanes[31] = 21;
    for (size_t i = 0; i < sizeof text; i++) {
        text[i] = (char)(i % 113);
    }
    join(spawn(write_shapes, NULL));
    in_threads(THREADS, write_own_byte);
    CHECK(odd.straddler == 0x0102030405060708 && odd.small == -2 && odd.wide == 1.0L / 3);
    CHECK(odd.huge >> 100 == 1 && odd.low == 5 && odd.high == 0x7abcd);
    CHECK(lanes[0] == 5 && lanes[31] == 26 && original.words[19] == 42);
    for (int i = 2; i < 8003; i++) {
        CHECK(text[i] == (i - (i < 5000 ? 2 : 3)) % 113);
    }
    for (int i = 0; i < THREADS; i++) {
        CHECK(bytes[i] == ROUNDS);
    }
}

struct triple {
    long a, b, c;
};

static atomic_char narrow;
static atomic_long by_c11;
static int by_sync;
static unsigned bits;
static _Atomic float real;
static _Atomic __int128 wide;
static _Atomic struct triple triple;
static long by_assembly[4];
static int assembly_lock;
static int guarded;

static void use_assembly(void)
{
    long one = 1;
    long seen = 0;
    __asm__ volatile("lock; xaddq %0, %1" : "+r"(one), "+m"(by_assembly[0]));
    __asm__ volatile("lock addq %1, %0" : "+m"(by_assembly[1]) : "ir"(1L));
    __asm__ volatile("lock incq (%0)" : : "r"(&by_assembly[2]) : "memory");
    /* NOLINTBEGIN(bugprone-infinite-loop): the assembly changes the conditions */
    for (char swapped = 0; !swapped;) {
        __asm__ volatile("lock\n\tcmpxchgq %3, %1\n\tsete %0"
                         : "=q"(swapped), "+m"(by_assembly[3]), "+a"(seen)
                         : "r"(seen + 1));
    }
    for (int held = 1; held;) {
        __asm__ volatile("rep; nop; xchgl %0, %1" : "+r"(held), "+m"(assembly_lock) : : "memory");
    }
    /* NOLINTEND(bugprone-infinite-loop) */
    guarded++;
    __asm__ volatile("" : : : "memory");
    *(volatile int *)&assembly_lock = 0;
}

static void *add_in_every_way(void *number)
{
    __sync_fetch_and_or(&bits, 1U << *(int *)number);
    for (int i = 0; i < 10; i++) {
        narrow++;
        atomic_fetch_add_explicit(&by_c11, 1, memory_order_relaxed);
        __sync_add_and_fetch(&by_sync, 1);
        real += 1;
        wide += ((__int128)1 << 64) + 1;
        struct triple seen = triple;
        while (!atomic_compare_exchange_weak(&triple, &seen,
                                             ((struct triple){seen.a + 1, 0, seen.c + 1}))) {
        }
        use_assembly();
    }
    return NULL;
}

static void atomics(void)
{
    const int total = 10 * THREADS;
    in_threads(THREADS, add_in_every_way);
    struct triple last = triple;
    CHECK(narrow == total && by_c11 == total && by_sync == total && real == (float)total);
    CHECK(wide >> 64 == total && (long)wide == total && last.a == total && last.c == total);
    CHECK(bits == (1U << THREADS) - 1 && guarded == total);
    for (int i = 0; i < 4; i++) {
        CHECK(by_assembly[i] == total);
    }
}

static struct {
    _Alignas(64) volatile int flag;
    _Alignas(64) int saw;
} sides[2];

static pthread_barrier_t both;
static unsigned long long first_cycle;
static int fence_kind;
static int both_missed;

static void fence(int kind)
{
    switch (kind) {
    case 1:
        atomic_thread_fence(memory_order_seq_cst);
        break;
    case 2:
        __asm__ volatile("mfence" : : : "memory");
        break;
    case 3:
        __asm__ volatile("lock; addl $0, -4(%%rsp)" : : : "memory");
        break;
    case 4:
        _mm_mfence();
        break;
    default:
        atomic_thread_fence(memory_order_acq_rel);
    }
}

static void *store_then_load(void *number)
{
    int side = *(int *)number;
    int kind = fence_kind; /* a miss between the store and the load would act as a fence */
    for (int round = 1; round <= 4; round++) {
        (void)sides[!side].flag;
        pthread_barrier_wait(&both);
        for (unsigned long long start = first_cycle + round * CYCLES_PER_ROUND;
             __builtin_ia32_rdtsc() < start;) {
        }
        sides[side].flag = round;
        fence(kind);
        sides[side].saw = sides[!side].flag;
        if (pthread_barrier_wait(&both) != 0) {
            both_missed += sides[0].saw != round && sides[1].saw != round;
        }
        pthread_barrier_wait(&both);
    }
    return NULL;
}

/* Only a store buffer lets each thread miss the other's store, and each fence forbids it. */
static void fences(void)
{
    pthread_barrier_init(&both, NULL, 2);
    for (fence_kind = 0; fence_kind <= 4; fence_kind++) {
        both_missed = 0;
        first_cycle = __builtin_ia32_rdtsc();
        in_threads(2, store_then_load);
        CHECK((both_missed > 0) == (fence_kind == 0));
    }
}

static void *increment(void *place)
{
    ++*(long *)place;
    return NULL;
}

static __attribute__((noinline)) long through_argument(struct big big)
{
    join(spawn(increment, &big.words[3]));
    return big.words[3];
}

static long sum_of(int count, ...)
{
    va_list args;
    long sum = 0;
    va_start(args, count);
    while (count-- > 0) {
        sum += va_arg(args, long);
    }
    va_end(args);
    return sum;
}

static __attribute__((noinline)) void jump_back(jmp_buf *target)
{
    static void *volatile kept;
    char large[1 << 20];
    kept = large;
    (void)kept;
    longjmp(*target, 1); /* NOLINT(*StackAddressEscape) */
}

/* More than a whole stack would be lost if arrays or jumps did not give their room back. */
static void locals(void)
{
    jmp_buf target;
    CHECK(through_argument((struct big){{1, 2, 3, 4}}) == 5 && sum_of(3, 1L, 2L, 3L) == 6);
    for (long length = 1 << 17; length < (1 << 17) + ROUNDS; length++) {
        long array[length];
        array[length - 1] = length;
        join(spawn(increment, &array[length - 1]));
        CHECK(array[length - 1] == length + 1);
    }
    for (volatile int i = 0; i < ROUNDS; i++) {
        if (setjmp(target) == 0) {
            jump_back(&target);
        }
    }
}

int main(int argc, char **argv)
{
    CASE(shapes)
    CASE(atomics)
    CASE(fences)
    CASE(locals)
    return EXIT_FAILURE;
}
