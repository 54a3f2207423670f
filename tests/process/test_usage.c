/* Help, and the refusal of bad input before anything is made or started. */
#include "tests/process/runs.h"

TEST(every_command_has_help_with_examples)
{
    static const char *const COMMANDS[] = {"run", "check", "status", "config"};
    const char *overview = out_of(expect(0, "recxl --help"));
    assert_contains(overview, "Examples:");
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        assert_contains(overview, COMMANDS[i]);
        const char *help = out_of(expect(0, "recxl %s --help", COMMANDS[i]));
        assert_contains(help, "Example");
        assert_string_equal(out_of(expect(0, "recxl help %s", COMMANDS[i])), help);
    }
    assert_string_equal(out_of(expect(0, "recxl --version")), "recxl " RECXL_VERSION "\n");
}

TEST(bad_input_is_named_and_makes_nothing)
{
    static const char *const CASES[][2] = {
        {"", "usage: recxl COMMAND"},
        {" rnu", "did you mean run?"},
        {" --cns 4 run", "expected a command before '--cns'"},
        {" run", "--workload takes one of ledger, random, ycsb"},
        {" run ledger", "goes after --workload"},
        {" run --workload legder", "did you mean ledger?"},
        {" run --workload ledger --protocl wb", "did you mean --protocol?"},
        {" run --workload ledger --cns 2 --replicas 3", "more replicas (3) than CNs (2)"},
        {" run --workload ledger --kill cn9@1us", "there is no cn9"},
        {" run --workload ledger --config bad.ini", "bad.ini:2: fabric.rtt"},
        {" run --workload ledger --engine inproc --clock wall", "no wall clock"},
        {" run --workload ledger -P missing", "cannot read missing"},
        {" run --workload random -p writes=2 --out runs", "writes"},
        {" run --workload random -p footprint=1TiB", "footprint"},
        {" run --workload ledger --out bad.ini/run", "Not a directory"},
        {" run --workload ledger --out=", "empty name"},
        {" run -- ./a.out 1 2", "cannot run ./a.out: No such file"},
        {" run --replay missing", "there is no folder missing"},
        {" run --replay . --seed 2", "only --out, --engine and --transport"},
        {" check", "check needs a run's folder"},
        {" check . .", "takes only a run's folder"},
        {" check .", "not the folder of a run"},
        {" check bad.ini", "is not a folder"},
        {" status missing", "there is no folder missing"},
        {" status . --wach", "did you mean --watch?"},
        {" status udp:1", "udp:1"},
        {" config --set fabric.rt=1ns", "did you mean fabric.rtt?"},
        {" config bad.ini", "goes after --config"},
    };
    file_write("bad.ini", "[fabric]\nrtt = 200kg\n");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct process *recxl = expect(EXIT_BAD_INPUT, "recxl%s", CASES[i][0]);
        assert_contains(err_of(recxl), CASES[i][1]);
        assert_string_equal(out_of(recxl), "");
        assert_false(file_exists("runs"));
    }
}

TEST(a_warning_about_a_property_is_given_once)
{
    const char *said = err_of(expect(0, "recxl run --workload ledger --ops 5 -p acounts=9"));
    const char *first = strstr(said, "acounts");
    assert_true(first != NULL && strstr(first + 1, "acounts") == NULL);
}

TEST(a_dry_run_checks_the_input_and_makes_nothing)
{
    assert_contains(err_of(expect(0, "recxl run --dry-run --workload ledger -p acounts=9")),
                    "acounts");
    assert_contains(
        err_of(expect(EXIT_BAD_INPUT, "recxl run --dry-run --workload ledger -p accounts=abc")),
        "accounts");
    assert_string_equal(err_of(expect(0, "recxl run --dry-run --workload ledger --out run")), "");
    assert_false(file_exists("runs") || file_exists("run"));
}

TEST(config_prints_a_file_that_reads_back)
{
    struct process *first = expect(0, "recxl config --cns 7 --set fabric.rtt=0.4us");
    assert_contains(out_of(first), "cns = 7\n");
    assert_contains(out_of(first), "rtt = 400ns\n");
    assert_string_equal(out_of(expect(0, "recxl config --config %s", first->out_file)),
                        out_of(first));
}

TEST(a_missing_daemon_is_named)
{
    copy_program("recxl");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "./recxl run --workload ledger")),
                    "switch_daemon: No such file");
    assert_false(file_exists("runs"));
    expect(0, "./recxl run --workload ledger --ops 5 --engine inproc");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(every_command_has_help_with_examples),
        PROCESS_TEST(bad_input_is_named_and_makes_nothing),
        PROCESS_TEST(a_warning_about_a_property_is_given_once),
        PROCESS_TEST(a_dry_run_checks_the_input_and_makes_nothing),
        PROCESS_TEST(config_prints_a_file_that_reads_back),
        PROCESS_TEST(a_missing_daemon_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
