#include <glob.h>

#include "libnode/config/properties.h"
#include "tests/config/helpers.h"

static struct properties parse(const char *text)
{
    struct error error;
    struct properties properties = {0};
    assert_accepted(properties_parse(&properties, "w", text, strlen(text), &error));
    return properties;
}

static const struct property *find(const struct properties *properties, const char *key)
{
    const struct property *property = properties_find(properties, key);
    ASSERT(property != NULL);
    return property;
}

static void expect(const char *text, const char *key, const char *value)
{
    struct properties properties = parse(text);
    assert_int_equal(properties.count, 1);
    assert_string_equal(find(&properties, key)->value, value);
    properties_free(&properties);
}

static void refuse(const char *text, const char *cause)
{
    struct error error;
    struct properties properties = {0};
    assert_refused(properties_parse(&properties, "w", text, strlen(text), &error), cause);
    properties_free(&properties);
}

TEST(a_key_ends_at_an_equals_sign_a_colon_or_a_space)
{
    expect("a=b", "a", "b");
    expect("  a : b c \t", "a", "b c");
    expect("a\tb", "a", "b");
    expect("a==b:c", "a", "=b:c");
    expect("a", "a", "");
    expect("\ufeffa\u00a0=\u00a0b\r\n", "a", "b");
}

TEST(comments_and_quotes_are_dropped)
{
    expect("# x=1\n  ! y=2 \\\na=b\n", "a", "b");
    expect("a=0.5  # half", "a", "0.5");
    expect("a=\"b\" # quoted", "a", "b");
    expect("a=#b#c", "a", "#b#c");
}

TEST(an_odd_backslash_continues_the_line)
{
    expect("a=b,\\\r\n    c\\\n#d", "a", "b,c#d");
    expect("a=b\\\\\n", "a", "b\\");
    expect("a=b\\", "a", "b");
}

TEST(escapes_are_javas)
{
    expect("a\\ b\\=c=\\t\\n\\q\\ ", "a b=c", "\t\nq ");
    expect("a=\\u00E9\\ud83d\\ude00\xe9", "a", "é\U0001f600é");
    refuse("\na=C:\\users", "w:2: '\\users' is not a character");
    refuse("a=\\u12", "not a character");
    refuse("a=\\u0000", "not a character");
    refuse("a=\\ud83d", "not a character");
}

TEST(the_last_value_wins_and_keeps_its_line)
{
    struct properties properties = parse("a=1\nA=\\\n2\n\na=\\\n3\n");
    assert_int_equal(properties.count, 2);
    assert_string_equal(find(&properties, "a")->value, "3");
    assert_string_equal(find(&properties, "a")->origin, "w:5");
    assert_null(properties_find(&properties, "b"));
    properties_free(&properties);
}

TEST(a_file_has_a_bounded_number_of_keys)
{
    struct buffer text = {0};
    for (unsigned i = 0; i < 2000; i++) {
        buffer_printf(&text, "key%u=1\n", i);
    }
    refuse(buffer_text(&text), "w:1025: more than 1024 keys");
    buffer_free(&text);
}

static void expect_round_trip(const char *text)
{
    struct properties properties = {0};
    struct buffer file = {0};
    properties_set(&properties, text, text, "-p");
    properties_format(&properties, &file);
    expect(buffer_text(&file), text, text);
    properties_free(&properties);
    buffer_free(&file);
}

TEST(anything_that_is_written_reads_back)
{
    static const char *const TEXTS[] = {"", "a # b", "“a”", "\u00a0\ufeff", "\U0001f600", "\\u12"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        expect_round_trip(TEXTS[i]);
    }
    for (unsigned byte = 1; byte <= UINT8_MAX; byte++) {
        expect_round_trip((const char[]){(char)byte, 'x', (char)byte, '\0'});
    }
}

TEST(ycsbs_own_files_load)
{
    glob_t files;
    if (glob(SOURCE_DIR "/../shared/ycsb/workload[a-f]", 0, NULL, &files) != 0) {
        print_message(
            "YCSB's workload files are not in ../shared/ycsb; see docs/testing.md#ycsbs-files\n");
        skip();
    }
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct error error;
        struct properties properties = {0};
        assert_accepted(properties_load(&properties, files.gl_pathv[i], &error));
        assert_string_equal(find(&properties, "recordcount")->value, "1000");
        properties_free(&properties);
    }
    globfree(&files);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_ends_at_an_equals_sign_a_colon_or_a_space),
        cmocka_unit_test(comments_and_quotes_are_dropped),
        cmocka_unit_test(an_odd_backslash_continues_the_line),
        cmocka_unit_test(escapes_are_javas),
        cmocka_unit_test(the_last_value_wins_and_keeps_its_line),
        cmocka_unit_test(a_file_has_a_bounded_number_of_keys),
        cmocka_unit_test(anything_that_is_written_reads_back),
        cmocka_unit_test(ycsbs_own_files_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
