/* Programs with flushes and assembly, on the cluster. */
#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"

static const char *const BUILDS[] = {"assembly", "assembly-O0"};

TEST(each_spelling_of_a_flush_saves_its_store_under_write_back)
{
    for (size_t i = 0; i < COUNT_OF(BUILDS); i++) {
        struct process *run =
            expect(1,
                   "recxl run --engine inproc --protocol wb --kill cn1@500us --out %s -- " CASES
                   "%s flushes",
                   BUILDS[i], BUILDS[i]);
        const json_t *check = json_object_get(result_in(BUILDS[i]), "check");
        assert_contains(out_of(run), "flushes is done");
        assert_int_equal(result_count(check, "flushes"), 18);
        assert_int_equal(result_count(check, "violations"), 0);
    }
}

TEST(moves_have_their_sizes_and_their_order)
{
    for (size_t i = 0; i < COUNT_OF(BUILDS); i++) {
        assert_contains(out_of(expect(0, "recxl run --engine inproc --out %s -- " CASES "%s moves",
                                      BUILDS[i], BUILDS[i])),
                        "moves is done");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(each_spelling_of_a_flush_saves_its_store_under_write_back),
        PROCESS_TEST(moves_have_their_sizes_and_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
