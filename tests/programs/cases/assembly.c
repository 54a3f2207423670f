/* Flushes, non-temporal stores, moves and atomics, as code that was written for gcc spells them. */
#include <immintrin.h>
#include <stdatomic.h>
#include <unistd.h>

#include "case.h"

enum {
    SPELLINGS = 18,
    ROUNDS = 200,
};

static _Alignas(64) volatile long lines[SPELLINGS + 1][8];

static volatile long *written(int index)
{
    lines[index][0] = 1;
    return lines[index];
}

__attribute__((target("clwb,clflushopt"))) static void *flush_each_way(void *unused)
{
    const __m128i ones = _mm_set1_epi64x(1);
    _mm_clwb((void *)written(0));
    _mm_clflush((void *)written(1));
    _mm_clflushopt((void *)written(2));
    _mm_stream_si64((long long *)lines[3], 1);
    _mm_stream_si128((__m128i *)lines[4], ones);
    _mm_maskmoveu_si128(ones, _mm_set1_epi8(-1), (char *)lines[5]);
    __asm__ volatile("clwb %0" : "+m"(*written(6)));
    __asm__ volatile("clflushopt (%0)" : : "r"(written(7)) : "memory");
    __asm__ volatile("mfence; clflush 64(%0); mfence" : : "r"(written(8) - 8) : "memory");
    __asm__ volatile(".byte 0x66; clflush %0" : "+m"(*written(9)));
    __asm__ volatile(".byte 0x66\n\txsaveopt %0" : "+m"(*written(10)));
    __asm__ volatile(".byte 0x66, 0x0f, 0xae, 0x30" : : "a"(written(11)) : "memory");
    __asm__ volatile("clflush (%%rdi)" : : "D"(written(12)) : "memory");
    __asm__ volatile("movnti %1, %0" : "=m"(lines[13][0]) : "r"(1L));
    __asm__ volatile("movntdq %1, (%0)" : : "r"(lines[14]), "x"(ones) : "memory");
    __asm__ volatile("movq %1, %0; clwb %0" : "+m"(lines[15][0]) : "r"(1L));
    _mm_stream_pi((__m64 *)lines[16], _mm_cvtsi64_m64(1));
    _mm_empty();
    _mm_clwb((void *)&unused);
    _mm_sfence();
    __asm__ volatile("movnti %1, %0; sfence" : "=m"(lines[17][0]) : "r"(1L));
    written(SPELLINGS);
    usleep(1000);
    return unused;
}

/* For write-back, and a kill of cn1 while the thread sleeps. */
static void flushes(void)
{
    CHECK(join(spawn(flush_each_way, NULL)) == PTHREAD_CANCELED);
    for (int i = 0; i < SPELLINGS; i++) {
        CHECK(lines[i][0] == 1);
    }
    CHECK(lines[SPELLINGS][0] == 0);
}

static _Alignas(64) unsigned char bytes[64];

static void *move_each_size(void *unused)
{
    long word = 0;
    __m128i wide = _mm_set1_epi8(7);
    memset(bytes, 0xff, sizeof bytes);
    __asm__ volatile("movb %1, %0" : "=m"(bytes[0]) : "iq"(1));
    __asm__ volatile("movw %w1, 2(%0)" : : "r"(bytes), "r"(0x0202L) : "memory");
    __asm__ volatile("mov %1, %0" : "=m"(bytes[8]) : "r"(0x04040404));
    __asm__ volatile("movq $8, %0" : "=m"(bytes[16]));
    __asm__ volatile("movdqa %1, %0" : "=m"(bytes[32]) : "x"(wide) : "memory");
    CHECK(memcmp(bytes, "\1\xff\2\2\xff\xff\xff\xff\4\4\4\4\xff\xff\xff\xff\10\0\0\0\0\0\0\0\xff",
                 25) == 0);
    CHECK(bytes[31] == 0xff && bytes[32] == 7 && bytes[47] == 7 && bytes[48] == 0xff);
    __asm__("movsbq 1(%1), %0" : "=r"(word) : "r"(bytes) : "memory");
    CHECK(word == -1);
    __asm__("movl %1, %k0" : "=r"(word) : "m"(bytes[8]) : "memory");
    CHECK(word == 0x04040404);
    __asm__("movdqu %1, %0" : "=x"(wide) : "m"(bytes[8]) : "memory");
    CHECK(wide[0] == (long long)0xffffffff04040404 && wide[1] == 8);
    __asm__ volatile(
        "movq 16(%0), %%rax; movdqa 32(%0), %%xmm0; movq %%rax, 8(%1); movntdq %%xmm0, 16(%1)"
        :
        : "r"(bytes), "r"(lines[4])
        : "rax", "xmm0", "memory");
    CHECK(lines[4][0] == 0 && lines[4][1] == 8 && lines[4][3] == 0x0707070707070707);
    __asm__ volatile("movq (%1), %%rax; movq 8(%1), %%rdx; lock cmpxchg16b %0"
                     : "+m"(lines[4][2])
                     : "r"(bytes + 32), "b"(1L), "c"(2L)
                     : "rax", "rdx", "memory");
    CHECK(lines[4][2] == 1 && lines[4][3] == 2);
    __asm__ volatile("lock btsl %1, %0" : "+m"(lines[5][0]) : "Ir"(512 + 64 + 35) : "memory");
    __asm__ volatile("lock btc %1, (%0)" : : "r"(lines[5]), "r"(-2L) : "memory");
    CHECK(lines[5][0] == 0 && lines[6][1] == 1L << 35 && lines[4][7] == 1L << 62);
    return unused;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the assembly writes it */
static void store(volatile long *to, long value)
{
    __asm__ volatile("movq %1, %0" : "=m"(*to) : "r"(value) : "memory");
}

static long load(const volatile long *from)
{
    long value = 0;
    __asm__ volatile("movq %1, %0" : "=r"(value) : "m"(*from) : "memory");
    return value;
}

/* Peterson's lock is right only if the fence comes after the store. */
static void *count_under_peterson(void *number)
{
    long self = *(int *)number;
    for (int i = 0; i < ROUNDS; i++) {
        store(lines[self], 1);
        __asm__ volatile("movq %1, %0; mfence" : "=m"(lines[2][0]) : "r"(self) : "memory");
        while (load(lines[1 - self]) == 1 && load(lines[2]) == self) {
        }
        store(lines[3], load(lines[3]) + 1);
        store(lines[self], 0);
    }
    return NULL;
}

static void moves(void)
{
    join(spawn(move_each_size, NULL));
    in_threads(2, count_under_peterson);
    CHECK(lines[3][0] == 2L * ROUNDS);
}

static long plain;
static _Atomic(int *) cursor;

static void *add_to_plain(void *number)
{
    long seen = atomic_load(&plain);
    while (!atomic_compare_exchange_weak(&plain, &seen, seen + 1)) {
    }
    atomic_fetch_add_explicit(&plain, 2, memory_order_relaxed);
    atomic_fetch_add(&cursor, 1);
    return number;
}

static void plain_atomics(void)
{
    static int slots[THREADS];
    atomic_store(&cursor, slots);
    in_threads(THREADS, add_to_plain);
    CHECK(atomic_exchange(&plain, 0) == 3L * THREADS && cursor == slots + THREADS);
}

static long *volatile offered;

/* Only assembly ever sees the local's address. */
static void *offer_or_answer(void *number)
{
    if (*(int *)number == 0) {
        volatile long answer = 0;
        __asm__ volatile("movq %1, %0" : "=m"(offered) : "r"(&answer) : "memory");
        while (answer == 0) {
        }
    } else {
        while (offered == NULL) {
        }
        *offered = 1;
    }
    return NULL;
}

static void stored_local(void)
{
    in_threads(2, offer_or_answer);
}

int main(int argc, char **argv)
{
    CASE(flushes)
    CASE(moves)
    CASE(plain_atomics)
    CASE(stored_local)
    return EXIT_FAILURE;
}
