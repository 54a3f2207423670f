#include "libnode/config/fault.h"
#include "tests/config/helpers.h"

static void refuse(const char *key, const char *faults, const char *cause)
{
    struct error error;
    struct config config = default_config();
    assert_refused(config_set(&config, key, faults, &error) && config_validate(&config, &error),
                   cause);
}

TEST(faults_come_by_time_or_by_message)
{
    struct error error;
    struct fault_list list = {0};
    assert_accepted(
        fault_list_parse(&list, "CN2 @ 50 us, cn1@repl:100,Manager@InitRecov, random@0,", &error));
    assert_int_equal(list.count, 4);
    assert_int_equal(list.items[0].cn, 2);
    assert_int_equal(list.items[0].time_ps, 50 * PS_PER_US);
    assert_int_equal(list.items[0].count, 0);
    assert_int_equal(list.items[1].type, MSG_REPL);
    assert_int_equal(list.items[1].count, 100);
    assert_int_equal(list.items[2].target, FAULT_MANAGER);
    assert_int_equal(list.items[2].count, 1);
    assert_int_equal(list.items[3].target, FAULT_RANDOM);

    struct buffer text = {0};
    fault_list_format(&list, &text);
    assert_string_equal(buffer_text(&text), "cn2@50us,cn1@REPL:100,manager@InitRecov,random@0ns");
    buffer_free(&text);
}

TEST(setting_a_list_replaces_it)
{
    struct error error;
    struct config config = default_config();
    assert_accepted(config_set(&config, "run.kill", "cn0@1us,cn1@2us", &error));
    assert_accepted(config_set(&config, "run.kill", "cn3@1us", &error));
    assert_int_equal(config.run.kill.count, 1);
    assert_int_equal(config.run.kill.items[0].cn, 3);
}

TEST(only_the_clusters_cns_can_be_killed)
{
    refuse("run.kill", "mn0@1us", "only CNs can be killed");
    refuse("run.kill", "switch@1us", "only CNs can be killed");
    refuse("run.kill", "cn4@1us", "cannot kill cn4@1us: there is no cn4");
    refuse("run.kill", "cn4294967296@1us", "at most 64 CNs");
    refuse("run.kill", "cn@1us", "unknown target 'cn'");
}

TEST(a_bad_trigger_is_explained)
{
    refuse("run.kill", "cn1@", "expected TARGET@TIME");
    refuse("run.kill", "cn1@50", "needs a unit");
    refuse("run.kill", "cn1@-1us", "negative");
    refuse("run.kill", "cn1@721h", "over 720h");
    refuse("run.kill", "cn1@InitRecover", "did you mean InitRecov?");
    refuse("run.kill", "cn1@MemData", "is never sent alone");
    refuse("run.kill", "cn1@REPL:0", "counted from 1");
    refuse("run.kill", "cn1@REPL:x", "not a number");
}

TEST(a_restart_names_a_cn_and_a_time)
{
    refuse("run.restart", "random@1us", "must be cnN@TIME");
    refuse("run.restart", "cn1@REPL", "must be cnN@TIME");
    refuse("run.restart", "cn9@1us", "cannot restart cn9@1us");
}

TEST(a_list_is_bounded)
{
    struct error error;
    struct fault_list list = {.count = MAX_FAULTS - 1};
    assert_accepted(fault_list_parse(&list, "cn0@1us", &error));
    assert_refused(fault_list_parse(&list, "cn0@1us", &error), "more than 256 faults");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faults_come_by_time_or_by_message),
        cmocka_unit_test(setting_a_list_replaces_it),
        cmocka_unit_test(only_the_clusters_cns_can_be_killed),
        cmocka_unit_test(a_bad_trigger_is_explained),
        cmocka_unit_test(a_restart_names_a_cn_and_a_time),
        cmocka_unit_test(a_list_is_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
