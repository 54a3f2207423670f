/* The four kernels, on the host and on the cluster. */
#include "tests/process/runs.h"

static const char *const KERNELS[] = {
    "grid side=37 sweeps=5",
    "barnes-hut bodies=200 steps=2",
    "raytracer side=35 spheres=21",
    "kmedian points=333 k=5 rounds=9",
};

static const char *native_output(const char *kernel, int threads)
{
    return out_of(expect(0, "bin/../native/%s threads=%d", kernel, threads));
}

TEST(the_answer_does_not_depend_on_the_threads)
{
    for (size_t i = 0; i < COUNT_OF(KERNELS); i++) {
        const char *alone = native_output(KERNELS[i], 1);
        assert_contains(alone, "check passed\n");
        assert_string_equal(native_output(KERNELS[i], 7), alone);
    }
}

TEST(the_cluster_gives_the_answer_of_the_host)
{
    static const char *const PROTOCOLS[] = {"proactive", "baseline", "wt", "wb"};
    if (!file_exists("bin/recxl-grid")) {
        print_message("this build has no recxl-cc, or has the sanitizers\n");
        skip();
    }
    for (size_t i = 0; i < COUNT_OF(KERNELS); i++) {
        const struct process *run =
            expect(0, "recxl run --engine inproc --protocol %s --out %s -- bin/recxl-%s",
                   PROTOCOLS[i], PROTOCOLS[i], KERNELS[i]);
        assert_string_equal(out_of(run), native_output(KERNELS[i], 2));
        const json_t *result = result_in(PROTOCOLS[i]);
        double region_ns = result_real(json_object_get(result, "program"), "roi_time_ns");
        assert_string_equal(result_text(result, "verdict"), "consistent");
        assert_true(region_ns > 0 && region_ns < result_real(result, "model_time_ns"));
    }
}

TEST(a_check_fails_when_work_is_missing)
{
    expect(1, "bin/../tests/lazy_grid side=20 threads=2");
    expect(1, "bin/../tests/lazy_barnes_hut bodies=100 threads=2");
    expect(1, "bin/../tests/lazy_kmedian points=100 threads=2");
}

TEST(the_solver_converges_to_the_exact_solution)
{
    const char *output = native_output("grid side=15 sweeps=1000", 3);
    assert_null(strstr(output, "1000 sweeps"));
    assert_true(strstr(output, "centre is 0.9999999") != NULL || strstr(output, "is 1\n") != NULL);
}

TEST(bad_sizes_are_refused)
{
    assert_contains(err_of(expect(2, "bin/../native/grid side=100000")), "from 2 to 8192");
    assert_contains(err_of(expect(2, "bin/../native/grid threads=4x")), "from 1 to 1024");
    assert_contains(err_of(expect(2, "bin/../native/kmedian size=4")), "points=16384 k=8");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(the_answer_does_not_depend_on_the_threads),
        PROCESS_TEST(the_cluster_gives_the_answer_of_the_host),
        PROCESS_TEST(a_check_fails_when_work_is_missing),
        PROCESS_TEST(the_solver_converges_to_the_exact_solution),
        PROCESS_TEST(bad_sizes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
