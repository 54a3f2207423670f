/* Real property files: the repository's, and those in the folder `shared` beside it, if any. */
#include <unistd.h>

#include "cn_daemon/core/plan.h"
#include "libnode/config/properties.h"
#include "tests/workloads/rig.h"
#include "workloads/ycsb/ycsb.h"

#define YCSB (&YCSB_WORKLOAD)

/* Files are named from here, as the rig would split a path that has spaces. */
static void enter_shared_folder(void)
{
    if (chdir(SOURCE_DIR "/../shared/ycsb") != 0) {
        print_message(
            "YCSB's own files are not in ../shared/ycsb; see docs/testing.md#ycsbs-files\n");
        skip();
    }
}

static void assert_mix(char letter, const char *first, unsigned first_percent, const char *second)
{
    const char *output = passed(run(YCSB, "-P workload%c --protocol parallel", letter)).output;
    double count = number_after(output, first);
    assert_in_range(count, first_percent * 10 - 40, first_percent * 10 + 40);
    assert_int_equal(count + (second == NULL ? 0 : number_after(output, second)), 1000);
}

TEST(workloads_a_to_f_run_their_mixes)
{
    enter_shared_folder();
    assert_mix('a', "[READ], Return=OK, ", 50, "[UPDATE], Return=OK, ");
    assert_mix('b', "[READ], Return=OK, ", 95, "[UPDATE], Return=OK, ");
    assert_mix('c', "[READ], Return=OK, ", 100, NULL);
    assert_mix('d', "[READ], Return=OK, ", 95, "[INSERT], Return=OK, ");
    assert_mix('e', "[SCAN], Return=OK, ", 95, "[INSERT], Return=OK, ");

    /* As in YCSB, a read-modify-write also counts as a read and as an update. */
    const char *output = passed(run(YCSB, "-P workloadf")).output;
    double count = number_after(output, "[READ-MODIFY-WRITE], Operations, ");
    assert_in_range(count, 460, 540);
    assert_int_equal(number_after(output, "[UPDATE], Return=OK, "), count);
    assert_int_equal(number_after(output, "[READ], Return=OK, "), 1000);
}

TEST(workloads_a_to_f_survive_a_kill_and_give_no_warning)
{
    enter_shared_folder();
    for (int letter = 'a'; letter <= 'f'; letter++) {
        struct outcome outcome = passed(run(YCSB, "-P workload%c --ops 20 --kill cn0@4us", letter));
        assert_contains(outcome.output, "DeadWorkers(operations not counted), 4\n");
        assert_string_equal(outcome.warnings, "");
    }
}

/* Some of these tables take a gigabyte, so those that are accepted run at a smaller size. */
static void assert_runs(const char *file, const char *warning)
{
    assert_contains(with_verdict("accepted", prepare(YCSB, "-P %s", file)).warnings, warning);
    const char *output = passed(run(YCSB, "-P %s -p recordcount=500 --ops 20", file)).output;
    assert_contains(output, "[READ], Return=OK, ");
}

static void assert_refused(const char *file, const char *key)
{
    const char *why = refusal(prepare(YCSB, "-P %s", file));
    assert_memory_equal(why, key, strlen(key));
    assert_contains(why, file);
}

TEST(files_of_other_projects_run_or_are_refused_by_key)
{
    enter_shared_folder();
    assert_runs("workload_template", "");
    if (access("others", F_OK) != 0) {
        print_message("There is no ../shared/ycsb/others; see docs/testing.md#ycsbs-files\n");
        skip();
    }
    assert_runs("others/Baqend_workloadb", "scaling=50 (others/Baqend_workloadb:27): unknown");
    assert_runs("others/pingcap_workload_template", "threadcount=500 ");
    assert_refused("others/ChriAsc_workloadinsert", "workload=");
    assert_refused("others/miyurud_workloadd", "workload=");
    assert_refused("others/a993096281_test_zipfian_load.spec", "recordcount=");
}

TEST(the_papers_workload_is_half_a_million_records_of_1kib)
{
    struct properties properties = {0};
    struct config config;
    struct error error;
    struct recxl_plan plan;
    struct ycsb_settings settings;
    config_defaults(&config);
    assert_true(properties_load(&properties, SOURCE_DIR "/examples/ycsb-paper.properties", &error));
    plan_init(&plan, &config, &properties);
    assert_true(ycsb_read_settings(&settings, &plan));
    assert_int_equal(settings.table.capacity, 500000);
    assert_int_equal(settings.table.format.record_bytes, 1024);
    assert_float_equal(settings.shares[OP_READ], 0.8, 1e-6);
    assert_int_equal(settings.requests.kind, REQUEST_UNIFORM);
    properties_free(&properties);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(workloads_a_to_f_run_their_mixes),
        RIG_TEST(workloads_a_to_f_survive_a_kill_and_give_no_warning),
        RIG_TEST(files_of_other_projects_run_or_are_refused_by_key),
        RIG_TEST(the_papers_workload_is_half_a_million_records_of_1kib),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
