#include "libnode/config/text_file.h"
#include "tests/config/helpers.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void expect(const char *bytes, size_t size, const char *expected)
{
    struct error error;
    struct buffer text = {0};
    assert_accepted(text_decode("f", bytes, size, &text, &error));
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
}

static void refuse(const char *bytes, size_t size, const char *cause)
{
    struct error error;
    struct buffer text = {0};
    assert_refused(text_decode("f", bytes, size, &text, &error), cause);
    buffer_free(&text);
}

TEST(every_line_end_becomes_a_newline)
{
    expect(BYTES("a\r\nb\rc\n\r\n"), "a\nb\nc\n\n");
    expect(NULL, 0, "");
}

TEST(marks_vanish_and_odd_spaces_become_plain)
{
    expect(BYTES("\ufeffx\n\ufeffy\x1a"), "x\ny");
    expect(BYTES("1\u00a0s\u202f\u200b\f"), "1 s  ");
}

TEST(utf16_needs_no_mark)
{
    expect(BYTES("\xff\xfe\xb5\0s\0\r\0\n\0"), "µs\n");
    expect(BYTES("\xfe\xff\0\xb5\0s\0\r\0\n"), "µs\n");
    expect(BYTES("\xb5\0s\0"), "µs");
    expect(BYTES("\0\xb5\0s"), "µs");
    expect(BYTES("#\0\x3d\xd8\x00\xde\n\0"), "#\U0001f600\n");
}

TEST(what_is_not_utf8_is_latin1)
{
    expect(BYTES("5\xa0\xb5s"), "5 µs");
    expect(BYTES("caf\xe9"), "café");
    expect(BYTES("\xc0\x80"), "À\xc2\x80");
}

TEST(what_is_not_text_is_refused_with_its_line)
{
    refuse(BYTES("first line\nsecond\0line"), "f:2: this is not UTF-8, UTF-16 or Latin-1 text");
    refuse(BYTES("\xff\xfex\0\n\0y"), "f:2: ");
    refuse(BYTES("\xff\xfe\x3d\xd8x\0"), "broken UTF-16");
    refuse(BYTES("\xff\xfe\0\0x\0\0\0"), "NUL");
}

TEST(the_size_limit_is_exact)
{
    char *text = mem_alloc(MAX_TEXT_FILE_BYTES + 1, 1);
    memset(text, '#', MAX_TEXT_FILE_BYTES);
    expect(text, MAX_TEXT_FILE_BYTES, text);
    refuse(text, MAX_TEXT_FILE_BYTES + 1, "limit of 1MiB");
    free(text);
}

TEST(unreadable_files_are_named)
{
    struct error error;
    struct buffer bytes = {0};
    assert_refused(text_file_read(SOURCE_DIR, &bytes, &error), "Is a directory");
    assert_refused(text_file_read(SOURCE_DIR "/absent", &bytes, &error), "absent: No such file");
    assert_refused(text_file_read("/dev/zero", &bytes, &error), "/dev/zero: the file is larger");
    buffer_free(&bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_line_end_becomes_a_newline),
        cmocka_unit_test(marks_vanish_and_odd_spaces_become_plain),
        cmocka_unit_test(utf16_needs_no_mark),
        cmocka_unit_test(what_is_not_utf8_is_latin1),
        cmocka_unit_test(what_is_not_text_is_refused_with_its_line),
        cmocka_unit_test(the_size_limit_is_exact),
        cmocka_unit_test(unreadable_files_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
