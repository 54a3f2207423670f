#include "libnode/config/ini_file.h"
#include "tests/config/helpers.h"

static struct config parse(const char *text)
{
    struct error error;
    struct config config = default_config();
    assert_accepted(config_parse_ini(&config, "a.ini", text, strlen(text), &error));
    return config;
}

static void refuse(const char *text, const char *cause)
{
    struct error error;
    struct config config = default_config();
    assert_refused(config_parse_ini(&config, "a.ini", text, strlen(text), &error), cause);
}

TEST(the_papers_machine_is_the_default_one_with_more_nodes)
{
    struct error error;
    struct config config = default_config();
    struct config expected = parse("[cluster]\ncns=16\nmns=16\n[sync]\nmodel=ideal");
    assert_accepted(config_load_ini(&config, SOURCE_DIR "/examples/paper.ini", &error));
    assert_memory_equal(&config, &expected, sizeof config);
    assert_accepted(config_validate(&config, &error));
}

TEST(a_file_reads_the_same_however_it_was_typed)
{
    static const char *const FORMS[] = {
        "\ufeff[fabric]\r\nrtt = 1us\r\njitter = 5ns\r\n",
        "  [ Fabric ]  \n  RTT = 1 US\n\t\tJitter:5\u00a0NS",
        "; links\r[fabric] # of CXL\rrtt = 1us; slow\rjitter = 5ns # small\r",
        "[fabric]\nrtt = \"1us\" ; quoted\njitter = ‘5ns’\n",
        "fabric.rtt = 1us\n[log]\nfabric.jitter = 5ns\n",
        "[fabric]\nrtt = 9us\njitter = 5ns\n[fabric]\nrtt = 1\xb5s\n",
    };
    struct config expected = default_config();
    expected.fabric.rtt_ps = PS_PER_US;
    expected.fabric.jitter_ps = 5 * PS_PER_NS;
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        struct config config = parse(FORMS[i]);
        assert_memory_equal(&config, &expected, sizeof config);
    }
}

TEST(a_second_kill_line_adds_to_the_first)
{
    struct config config = parse("[run]\nkill = cn0@1us\nrestart = cn0@9us\nkill = cn1@REPL:2\n");
    assert_int_equal(config.run.kill.count, 2);
    assert_int_equal(config.run.restart.count, 1);
}

TEST(the_first_error_is_reported_with_its_line)
{
    refuse("[cluster]\r\n\r\ncsn = 4\r\nmns = x", "a.ini:3: unknown key 'cluster.csn'; did you");
    refuse("# no section\ncns = 4", "a.ini:2: unknown key 'cns'; did you mean cluster.cns?");
    refuse("[fabric]\nrtt = 5GB\nnonsense", "a.ini:2: fabric.rtt: '5GB' has the unit of a size");
    refuse("[fabric]\nrtt 5ns\nrtt = 5GB", "a.ini:2: expected 'key = value'");
    refuse("[fabric\n", "a.ini:1: expected");
    refuse("[cluster] cns = 8", "a.ini:1: 'cns = 8' follows the section's name");
    refuse("run.kill = cn0@1us; cn1@2us", "separate faults with commas");
    refuse("cluster.cns = \"8 # nodes\"", "a.ini:1: cluster.cns: the quote does not close");
    refuse("[cluster]\ncns =", "a.ini:2: cluster.cns: the value is empty");
}

TEST(a_long_line_is_read_whole_or_refused)
{
    int width = 64 * 1024 - (int)strlen("cluster.cns=");
    char *longest = mem_printf("cluster.cns=%*s # %*s", width, "12", 2 * width, "comment");
    char *too_long = mem_printf("\ncluster.cns=%*s", width + 1, "12");
    assert_int_equal(parse(longest).cluster.cns, 12);
    refuse(too_long, "a.ini:2: the line is longer than the limit of 64KiB");
    free(longest);
    free(too_long);
}

TEST(a_printed_configuration_reads_back_with_the_longest_kill_list)
{
    struct buffer text = {0};
    buffer_printf(&text, "[run]\nworkload=ledger\nseed=0xfedcba9876543210\ncore.ipc=0.1\n");
    for (unsigned i = 0; i < MAX_FAULTS; i++) {
        buffer_printf(&text, "kill=manager@FetchLatestVersResp:%ju\n", (uintmax_t)UINT64_MAX - i);
    }
    struct config first = parse(buffer_text(&text));
    assert_int_equal(first.run.kill.count, MAX_FAULTS);

    text.size = 0;
    config_format_ini(&first, &text);
    assert_contains(buffer_text(&text), "[cluster]\n# Compute nodes (1 to 64)\ncns = 4\n");
    struct config second = parse(buffer_text(&text));
    assert_memory_equal(&first, &second, sizeof first);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_machine_is_the_default_one_with_more_nodes),
        cmocka_unit_test(a_file_reads_the_same_however_it_was_typed),
        cmocka_unit_test(a_second_kill_line_adds_to_the_first),
        cmocka_unit_test(the_first_error_is_reported_with_its_line),
        cmocka_unit_test(a_long_line_is_read_whole_or_refused),
        cmocka_unit_test(a_printed_configuration_reads_back_with_the_longest_kill_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
