#include "proto/control_codec.h"
#include "tests/unit/settings.h"

static struct arena arena;
static struct buffer body;
static struct error error;

static int set_up(void **state)
{
    (void)state;
    error.text[0] = '\0';
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    arena_free(&arena);
    buffer_free(&body);
    return 0;
}

#define BODY (&(struct packet){.bytes = body.bytes, .size = body.size})

static bool pass_hello(struct hello sent, struct hello *got)
{
    hello_encode(&sent, &body);
    return hello_decode(&arena, BODY, got, &error);
}

static bool pass_welcome(const struct welcome *sent, struct welcome *got)
{
    welcome_encode(&arena, sent, &body);
    return welcome_decode(&arena, BODY, got, &error);
}

TEST(a_hello_must_have_this_version_and_a_nodes_id)
{
    struct hello got;
    assert_true(pass_hello((struct hello){WIRE_VERSION, true, SWITCH_ID - 1, .pid = 4321}, &got));
    assert_true(got.observer);
    assert_int_equal(got.id, SWITCH_ID - 1);
    assert_int_equal(got.pid, 4321);
    assert_false(pass_hello((struct hello){.version = 99}, &got));
    assert_contains(error.text, ", not 99");
    assert_false(pass_hello((struct hello){.version = WIRE_VERSION, .id = SWITCH_ID}, &got));
    assert_contains(error.text, "no node has the id 128");
}

TEST(a_hosts_name_arrives_as_printable_text)
{
    struct hello got;
    assert_true(pass_hello(
        (struct hello){.version = WIRE_VERSION, .any_id = true, .host = {"a\033[2J\xff\n.b"}},
        &got));
    assert_true(got.any_id);
    assert_string_equal(got.host.text, "a?[2J??.b");
}

TEST(a_welcome_carries_the_configuration_and_the_properties)
{
    struct welcome sent = {.generation = 3, .dir = "runs/\xff", .id = FIRST_MN + 1};
    sent.config = CONFIG_WITH("core.ipc", "0.1", "run.seed", "0xffffffffffffffff", "run.kill",
                              "cn1@REPL:9, cn2@1001ps");
    properties_set(&sent.properties, "writes", "caf\xe9 ", "mix:2");
    struct welcome got;
    assert_true(pass_welcome(&sent, &got));
    assert_int_equal(got.id, FIRST_MN + 1);
    assert_true(got.config.core.ipc == sent.config.core.ipc);
    assert_int_equal(got.config.run.seed, UINT64_MAX);
    assert_int_equal(got.config.run.kill.items[0].count, 9);
    assert_int_equal(got.config.run.kill.items[1].time_ps, 1001);
    assert_string_equal(properties_find(&got.properties, "writes")->value, "caf\xe9 ");
    assert_string_equal(properties_find(&got.properties, "writes")->origin, "mix:2");
    assert_int_equal(got.generation, 3);
    assert_string_equal(got.dir, "runs/\xff");
    welcome_free(&got);
    properties_free(&sent.properties);
}

static void assert_welcome_refused(const struct welcome *sent, const char *why)
{
    struct welcome got;
    assert_false(pass_welcome(sent, &got));
    assert_contains(error.text, why);
    welcome_free(&got);
}

TEST(a_welcome_that_no_switch_could_send_is_refused)
{
    struct welcome sent = {.config = CONFIG_WITH("cluster.replicas", "9"), .dir = ""};
    assert_welcome_refused(&sent, "more replicas (9) than CNs");
    sent.config.cluster.cns = MAX_CNS + 1;
    assert_welcome_refused(&sent, "cluster.cns");
    sent.generation = MAX_GENERATION + 1;
    assert_welcome_refused(&sent, "generation 256");
}

TEST(texts_and_exit_reports_read_back_unless_cut_short)
{
    text_packet_encode("fenced", &body);
    assert_string_equal(text_packet_decode(&arena, BODY, &error), "fenced");
    body.size--;
    assert_null(text_packet_decode(&arena, BODY, &error));
    assert_contains(error.text, "not a protobuf Text");

    struct exit_report got;
    exit_report_encode((struct exit_report){FIRST_MN, 70000}, &body);
    assert_true(exit_report_decode(&arena, BODY, &got, &error));
    assert_true(got.id == FIRST_MN && got.pid == 70000);
    body.size--;
    assert_false(exit_report_decode(&arena, BODY, &got, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_hello_must_have_this_version_and_a_nodes_id, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_hosts_name_arrives_as_printable_text, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_welcome_carries_the_configuration_and_the_properties,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_welcome_that_no_switch_could_send_is_refused, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(texts_and_exit_reports_read_back_unless_cut_short, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
