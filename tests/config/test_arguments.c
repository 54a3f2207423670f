#include "libnode/config/arguments.h"
#include "tests/config/helpers.h"

static struct {
    bool sweep;
    bool compare;
    const char *seeds;
    const char *log;
} got;

static bool is_log(const char *next)
{
    return strstr(next, ".log") != NULL;
}

static const struct flag FLAGS[] = {
    {"--sweep", .given = &got.sweep},
    {"--seeds", .value = &got.seeds},
    {"--expected", &got.compare, &got.log, .is_value = is_log},
    {0},
};
static const struct flag SHARED[] = {{.name = "--seed"}, {.name = "-p"}, {0}};

static struct arguments arguments;
static struct error error;

static bool parse_as(bool takes_abbreviations, const char *words)
{
    static char line[512];
    static char *argv[64] = {"recxl"};
    snprintf(line, sizeof line, "%s", words);
    int argc = 1;
    for (char *word = strtok(line, " "); word != NULL; word = strtok(NULL, " ")) {
        argv[argc++] = word;
    }
    memset(&got, 0, sizeof got);
    arguments_free(&arguments);
    return arguments_parse(&arguments, (struct syntax){FLAGS, SHARED, takes_abbreviations}, argc,
                           argv, &error);
}

static bool parse(const char *words)
{
    return parse_as(false, words);
}

TEST(the_last_value_counts_in_either_spelling)
{
    assert_accepted(parse("--seeds 1 --sweep --seeds=2=3"));
    assert_string_equal(got.seeds, "2=3");
    assert_true(got.sweep);
    assert_accepted(parse("--seeds="));
    assert_string_equal(got.seeds, "");
    assert_accepted(parse("--seeds -h"));
    assert_string_equal(got.seeds, "-h");
    assert_false(arguments.help);
}

TEST(flags_with_no_variable_are_listed_in_order)
{
    assert_accepted(parse("-pa=1 --seeds 9 --seed 2 -p b=3"));
    assert_int_equal(arguments.use_count, 3);
    assert_true(flag_use_is(&arguments.uses[0], "-p") && flag_use_is(&arguments.uses[1], "--seed"));
    assert_string_equal(arguments.uses[0].value, "a=1");
    assert_string_equal(arguments.uses[1].value, "2");
    assert_string_equal(arguments.uses[2].value, "b=3");
}

TEST(an_optional_value_is_taken_only_if_it_looks_like_one)
{
    assert_accepted(parse("--expected a.log b.litmus"));
    assert_string_equal(got.log, "a.log");
    assert_accepted(parse("--expected=b.litmus"));
    assert_string_equal(got.log, "b.litmus");
    assert_accepted(parse("--expected b.litmus --expected"));
    assert_true(got.compare);
    assert_null(got.log);
    assert_int_equal(arguments.operand_count, 1);
}

TEST(an_abbreviation_must_be_allowed_and_fit_one_flag)
{
    assert_refused(parse("--swe"), "unknown option '--swe'; did you mean --sweep?");
    assert_accepted(parse_as(true, "--sw --seed 1 --ex=x --he"));
    assert_true(got.sweep && arguments.help);
    assert_null(got.seeds);
    assert_string_equal(got.log, "x");
    assert_refused(parse_as(true, "--see 1"), "unknown option '--see'");
}

TEST(two_dashes_end_the_flags)
{
    assert_accepted(parse("--sweep -- --seeds -- -h"));
    assert_true(arguments.dashes_come_first);
    assert_int_equal(arguments.operand_count, 3);
    assert_false(arguments.help);
    assert_accepted(parse("one -- two"));
    assert_false(arguments.dashes_come_first);
}

TEST(nothing_after_help_is_read)
{
    assert_accepted(parse("-h --nonsense"));
    assert_true(arguments.help);
    assert_accepted(parse("-hh"));
    assert_true(arguments.help);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_last_value_counts_in_either_spelling),
        cmocka_unit_test(flags_with_no_variable_are_listed_in_order),
        cmocka_unit_test(an_optional_value_is_taken_only_if_it_looks_like_one),
        cmocka_unit_test(an_abbreviation_must_be_allowed_and_fit_one_flag),
        cmocka_unit_test(two_dashes_end_the_flags),
        cmocka_unit_test(nothing_after_help_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
