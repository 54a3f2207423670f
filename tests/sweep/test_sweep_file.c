/* What a sweep file may say, and what `recxl sweep --list` makes of it. */
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/process/processes.h"
#include "tools/common/words.h"

#define HEAD "format = 1\n"
#define LEDGER "[case l]\noptions = --workload ledger\n"
#define TEN " = 0,1,2,3,4,5,6,7,8,9\n"

static const struct process *list(int status, const char *text)
{
    file_write("s", text);
    return expect(status, "recxl sweep s --out out --list");
}

TEST(an_error_names_its_line)
{
    static const char *const CASES[][2] = {
        {LEDGER, "s:1: a sweep file starts with 'format = 1'"},
        {"format = 2\n", "s:1: this recxl reads format 1"},
        {HEAD, "nothing to run"},
        {HEAD "timeuot = 1s\n", "s:2: 'timeuot' is unknown here; did you mean timeout?"},
        {HEAD "\n; x\ntimeout: 1s\n[cases]\n", "s:4: expected 'name = value', [axes] or"},
        {HEAD "[cases]\n", "s:2: expected [axes] or [case NAME]"},
        {HEAD "[axes]\nfabric.rt = 1ns\n", "s:3: unknown key"},
        {HEAD "[axes]\nprotocol = wb, fast\n", "s:3: protocol: 'fast' is not one of"},
        {HEAD "[axes]\ncns = 4,, 8\n", "s:3: cns: a value is missing"},
        {HEAD "[axes]\ncns = 4, 4\n", "s:3: cns: '4' is there twice"},
        {HEAD "[axes]\nvar.x = 4; 8\n", "s:3: var.x: commas separate values"},
        {HEAD "[axes]\ncns = 4\ncluster.cns = 8\n", "s:4: cluster.cns: it is an axis already"},
        {HEAD "[axes]\np.a" TEN "p.b" TEN "p.c" TEN "p.d" TEN "p.e" TEN, "s:7: p.e: a sweep has"},
        {HEAD LEDGER LEDGER, "s:4: line 2 has a case of this name"},
        {HEAD "[case c]\n", "s:2: a case needs a program"},
        {HEAD "[case c]\nprogram = ./a 'b\n", "s:3: the quote at 'b does not close"},
        {HEAD "[case c]\nprogram = ./absent\n", "s:3: cannot run"},
        {HEAD "[case c]\noptions = --cns {n}\n", "s:3: {n} is neither an axis nor"},
        {HEAD "options = --cnss 2\n" LEDGER, "did you mean --cns?"},
        {HEAD LEDGER "stdin = absent\n", "s:4: cannot read"},
        {HEAD LEDGER "folder = s\n", "s is not a folder"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_contains(err_of(list(EXIT_BAD_INPUT, CASES[i][0])), CASES[i][1]);
    }
    assert_false(file_exists("out"));
}

TEST(the_way_that_it_was_saved_makes_no_difference)
{
    const char *plain = out_of(list(0, HEAD "[axes]\ncns = 2, 4\n" LEDGER));
    assert_contains(plain, "--set cluster.cns=4");
    assert_string_equal(out_of(list(0, "\xef\xbb\xbf; mine\r\nFormat=1\r\n\r\n [AXES] # two\r\n"
                                       "\tcns=\"2\" ,4,  # sizes\r\n[Case  l ]\r\n"
                                       "Options = --workload\r\noptions = 'ledger'")),
                        plain);
}

/* Left to itself, inih would cut each of these short. */
TEST(colons_semicolons_and_long_lines_are_read_whole)
{
    struct buffer text = {0};
    buffer_printf(&text, HEAD "[axes]\np.a:b = \"x ; y\" ; comment\n");
    for (unsigned i = 1; i <= 2; i++) {
        buffer_printf(&text, "[case %0100u]\noptions = --workload %*s ledger --ops 7%u\n", i,
                      400000, "", i);
    }
    const char *commands = out_of(list(0, buffer_text(&text)));
    assert_contains(commands, "--workload ledger --ops 71 -p 'a:b=x ; y'");
    assert_contains(commands, "--workload ledger --ops 72 -p 'a:b=x ; y'");
    buffer_free(&text);
}

TEST(paths_are_relative_to_the_file)
{
    assert_int_equal(mkdir("in", ACCESSPERMS), 0);
    file_write("in/two.ini", "cluster.cns = 2\n");
    file_write("in/it's", "");
    file_write("in/s", HEAD "[axes]\nvar.n = two\n" LEDGER
                            "options = --config {var.n}.ini\nstdin = \"it's\"\nfolder = ..\n");
    const char *command = out_of(expect(0, "recxl sweep in/s --list --out=out"));
    assert_contains(command, "/in/.. && ");
    assert_contains(command, "/in/two.ini < '/");
    assert_contains(command, "/in/it'\\''s'\n");
}

TEST(words_keep_their_commas_and_quoted_blanks)
{
    struct words words = {0};
    struct error error;
    assert_true(words_split_at_blanks(&words, " a,b , x\" y\"z '' c#d # e", &error));
    assert_true(words_split_at_commas(&words, "1 us , \"2,3\",\"\"", &error));
    const char *const expected[] = {"a,b", ",", "x yz", "", "c#d", "1 us", "2,3", ""};
    assert_int_equal(words.count, COUNT_OF(expected));
    for (size_t i = 0; i < words.count; i++) {
        assert_string_equal(words.items[i], expected[i]);
    }
    words_free(&words);
}

TEST(the_examples_are_valid)
{
    assert_contains(
        out_of(expect(0, "recxl sweep source/examples/sweeps/latency.sweep --out o --list")),
        "--set fabric.rtt=400ns");
    if (file_exists("bin/recxl-grid")) {
        assert_contains(
            out_of(expect(0, "recxl sweep source/examples/sweeps/protocols.sweep --out o --list")),
            "/bin/recxl-grid side=128 threads=16");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(an_error_names_its_line),
        PROCESS_TEST(the_way_that_it_was_saved_makes_no_difference),
        PROCESS_TEST(colons_semicolons_and_long_lines_are_read_whole),
        PROCESS_TEST(paths_are_relative_to_the_file),
        PROCESS_TEST(words_keep_their_commas_and_quoted_blanks),
        PROCESS_TEST(the_examples_are_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
