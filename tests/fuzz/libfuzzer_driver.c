/* Hands a target to libFuzzer. If RECXL_FUZZ_SEEDS names a folder, the seeds go there first. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/target.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const char *seed_dir;

static void write_seed(const void *bytes, size_t size)
{
    static unsigned count;
    char *path = mem_printf("%s/seed-%u", seed_dir, count++);
    FILE *file = fopen(path, "we");
    if (file == NULL || fwrite(bytes, 1, size, file) != size || fclose(file) != 0) {
        perror(path);
        _Exit(EXIT_BAD_INPUT);
    }
    free(path);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    seed_dir = getenv("RECXL_FUZZ_SEEDS");
    if (seed_dir != NULL) {
        fuzz_seeds(write_seed);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    fuzz_one(bytes, size);
    return 0;
}
