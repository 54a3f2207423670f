/* Runs a target without libFuzzer: on each seed, and on a few fixed mutations of it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/rng.h"
#include "tests/fuzz/target.h"

enum {
    MUTATIONS = 8
};

static unsigned seeds;

/* The copy has no spare byte, so that AddressSanitizer sees a read past its end. */
static void run_mutated(const void *seed, size_t size, struct rng *rng)
{
    size_t kept = rng_below(rng, 4) == 0 ? 1 + rng_below(rng, size) : size;
    uint8_t *bytes = memcpy(mem_alloc(kept, 1), seed, kept);
    bytes[rng_below(rng, kept)] ^= (uint8_t)bit(rng_below(rng, 8));
    fuzz_one(bytes, kept);
    free(bytes);
}

static void run_seed(const void *bytes, size_t size)
{
    struct rng rng = rng_seeded(1, seeds++);
    fuzz_one(bytes, size);
    for (unsigned i = 0; i < MUTATIONS; i++) {
        run_mutated(bytes, size, &rng);
    }
}

int main(void)
{
    fuzz_seeds(run_seed);
    printf("%u seeds, each with %d mutations\n", seeds, MUTATIONS);
    return seeds > 0 ? EXIT_OK : EXIT_CHECK_FAILED;
}
