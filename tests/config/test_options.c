#include "libnode/config/options.h"
#include "tests/config/helpers.h"

static const char *out;
static bool trace;
static const struct flag OWN_FLAGS[] = {
    {"--out", .value = &out}, {"--trace", .given = &trace}, {0}};

static struct options options;
static struct error error;

/* Parses space-separated arguments into `options`. */
PRINTF_LIKE(1) static bool parse(const char *format, ...)
{
    static char line[512];
    static char *argv[64] = {"recxl"};
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    int argc = 1;
    for (char *word = strtok(line, " "); word != NULL; word = strtok(NULL, " ")) {
        argv[argc++] = word;
    }
    options_free(&options);
    return options_parse(&options, argc, argv, OWN_FLAGS, &error);
}

TEST(no_arguments_give_the_defaults)
{
    struct config defaults = default_config();
    options_free(&options);
    assert_accepted(options_parse(&options, 1, (char *[]){"recxl", NULL}, NULL, &error));
    assert_memory_equal(&options.config, &defaults, sizeof defaults);
    assert_false(options.described || options.arguments.help);
    assert_int_equal(options.arguments.operand_count, 0);
}

TEST(each_option_sets_its_key)
{
    assert_accepted(parse("--cns 8 --mns=3 --cores 2 --replicas 5 --protocol wb --clock wall "
                          "--transport tcp --ops 7 --duration 20s --check off --seed 0x10 "
                          "--workload ycsb --set=fabric.rtt=1us"));
    const struct config *config = &options.config;
    assert_true(options.described);
    assert_int_equal(config->cluster.cns, 8);
    assert_int_equal(config->cluster.mns, 3);
    assert_int_equal(config->cluster.cores, 2);
    assert_int_equal(config->cluster.replicas, 5);
    assert_int_equal(config->cluster.protocol, PROTOCOL_WB);
    assert_int_equal(config->clock.mode, CLOCK_MODE_WALL);
    assert_int_equal(config->run.transport, TRANSPORT_TCP);
    assert_int_equal(config->run.ops, 7);
    assert_int_equal(config->run.duration_ps, 20 * PS_PER_S);
    assert_false(config->check.enabled);
    assert_int_equal(config->run.seed, 16);
    assert_string_equal(config->run.workload, "ycsb");
    assert_int_equal(config->fabric.rtt_ps, PS_PER_US);
    assert_accepted(parse("--engine inproc"));
    assert_int_equal(config->run.engine, ENGINE_INPROC);
}

TEST(options_override_files_in_any_order)
{
    struct temporary first = write_temporary("[cluster]\ncns=5\nmns=5\ncores=5");
    struct temporary second = write_temporary("[cluster]\ncns=6\nmns=6");
    assert_accepted(parse("--cns 7 --config %s --config %s", first.path, second.path));
    assert_int_equal(options.config.cluster.cns, 7);
    assert_int_equal(options.config.cluster.mns, 6);
    assert_int_equal(options.config.cluster.cores, 5);
    unlink(first.path);
    unlink(second.path);
}

TEST(properties_override_their_files_in_any_order)
{
    struct temporary file = write_temporary("a=file\nb=file");
    assert_accepted(parse("-p a=x=y -P %s -pc=", file.path));
    assert_int_equal(options.properties.count, 3);
    assert_string_equal(options.properties.items[0].value, "x=y");
    assert_string_equal(options.properties.items[0].origin, "-p");
    assert_string_equal(options.properties.items[1].value, "file");
    assert_string_equal(options.properties.items[2].value, "");
    unlink(file.path);
}

TEST(kills_add_to_each_other_and_replace_a_files)
{
    struct temporary file = write_temporary("[run]\nkill=cn0@1us\nrestart=cn0@9us");
    assert_accepted(parse("--kill cn1@2us --config %s --kill cn2@3us,cn3@VAL", file.path));
    assert_int_equal(options.config.run.kill.count, 3);
    assert_int_equal(options.config.run.kill.items[0].cn, 1);
    assert_int_equal(options.config.run.restart.count, 1);
    assert_accepted(parse("--config %s --restart=", file.path));
    assert_int_equal(options.config.run.kill.count, 1);
    assert_int_equal(options.config.run.restart.count, 0);
    unlink(file.path);
}

TEST(only_the_default_number_of_replicas_shrinks)
{
    assert_accepted(parse("--cns 2"));
    assert_int_equal(options.config.cluster.replicas, 2);
    assert_refused(parse("--cns 2 --replicas 3"), "more replicas (3) than CNs (2)");
    assert_refused(parse("--cns 2 --replicas 3 --protocol wb"), "more replicas");
    assert_refused(parse("--cns 2 --config %s/examples/paper.ini", SOURCE_DIR), "--replicas 2");
}

TEST(own_flags_and_operands_go_to_the_caller)
{
    assert_accepted(parse("one --out=here --trace - -- --cns -h"));
    assert_string_equal(out, "here");
    assert_true(trace);
    assert_false(options.described || options.arguments.help);
    assert_int_equal(options.arguments.operand_count, 4);
    assert_string_equal(options.arguments.operands[0], "one");
    assert_string_equal(options.arguments.operands[2], "--cns");
    assert_null(options.arguments.operands[4]);
}

TEST(help_wins_over_mistakes)
{
    assert_accepted(parse("--nonsense --cns 0 --help"));
    assert_true(options.arguments.help);
    assert_accepted(parse("-h"));
    assert_true(options.arguments.help);
}

TEST(mistakes_name_the_option)
{
    assert_refused(parse("--protocl wb"), "unknown option '--protocl'; did you mean --protocol?");
    assert_refused(parse("--tarce"), "did you mean --trace?");
    assert_refused(parse("--work=ycsb"), "did you mean --workload?");
    assert_refused(parse("-cns 4"), "did you mean --cns?");
    assert_refused(parse("-protocol wb"), "did you mean --protocol?");
    assert_refused(parse("--zebra"), "--help lists the options");
    assert_refused(parse("--cns"), "--cns needs a value");
    assert_refused(parse("--out --cns 4"), "--out needs a value");
    assert_refused(parse("--trace=yes"), "--trace takes no value");
    assert_refused(parse("--cns -1"), "--cns: '-1' is negative");
    assert_refused(parse("--ops 0"), "--ops: a worker needs at least 1");
    assert_refused(parse("--set fabric.rtt"), "--set: expected KEY=VALUE");
    assert_refused(parse("--set fabric.rt=1ns"), "did you mean fabric.rtt?");
    assert_refused(parse("--set fabric.rtt=5"), "--set fabric.rtt: '5' needs a unit");
    assert_refused(parse("-p =1"), "-p: expected KEY=VALUE");
    assert_refused(parse("-P /dev/zero"), "limit of 1MiB");
    assert_refused(parse("--engine inproc --clock wall"), "no wall clock");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_arguments_give_the_defaults),
        cmocka_unit_test(each_option_sets_its_key),
        cmocka_unit_test(options_override_files_in_any_order),
        cmocka_unit_test(properties_override_their_files_in_any_order),
        cmocka_unit_test(kills_add_to_each_other_and_replace_a_files),
        cmocka_unit_test(only_the_default_number_of_replicas_shrinks),
        cmocka_unit_test(own_flags_and_operands_go_to_the_caller),
        cmocka_unit_test(help_wins_over_mistakes),
        cmocka_unit_test(mistakes_name_the_option),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
