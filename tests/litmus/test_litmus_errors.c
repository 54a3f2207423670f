/* A file that cannot be run is refused with its line and the cause. */
#include <stdlib.h>

#include "libnode/rng.h"
#include "tests/litmus/support.h"

#define INTEL "X86 t\n{ }\nP0 | P1;\n"
#define ATT "X86_64 t\n{ }\nP0 | P1;\n"

static void assert_refused(const char *text, const char *message)
{
    struct error error = {""};
    assert_null(litmus_parse("t", text, &error));
    assert_contains(error.text, message);
}

TEST(head_and_initial_state)
{
    assert_refused("", "t:1: expected the architecture X86 or X86_64, but the file ends");
    assert_refused("\nAArch64 MP\n{}",
                   "t:2: expected the architecture X86 or X86_64, not 'AArch64'");
    assert_refused("X86\n{}", "t:1: expected the test's name");
    assert_refused("X86 t\nP0;\n", "t:1: no initial state");
    assert_refused("X86 t\n\n(* open (* nested *)\n{}", "t:3: this '(*' has no '*)'");
    assert_refused("X86 t\n{ x=1\ny=2 }", "t:3: expected ';' or '}', not 'y'");
    assert_refused("X86 t\n{ float x; }", "t:2: unknown type 'float'");
    assert_refused("X86 t\n{ x=1.5; }", "t:2: '1.5' is not a decimal or 0x number");
    assert_refused("X86 t\n{ x=18446744073709551616; }", "of at most 64 bits");
    assert_refused("X86 t\n{ 0:rax=1; }", "t:2: expected a general register, such as EAX");
    assert_refused("X86 t\n{\n1:EAX=1; }\nP0;\n", "t:3: there is no thread 1; the last is P0");
    assert_refused("X86 t\n{ int a[2]={1}; }", "t:2: expected ',', not '}'");
}

TEST(instructions)
{
    assert_refused(INTEL "MFENCE | ;\n | CPUID;", "t:5: unsupported instruction 'CPUID'");
    assert_refused(ATT "movnti %eax,(x) | ;", "t:4: unsupported instruction 'movnti'");
    assert_refused(INTEL "LOCK INC [x] | ;", "t:4: unsupported instruction 'INC'");
    assert_refused(INTEL "ADD [x],$1 | ;", "t:4: ADD is supported only with LOCK");
    assert_refused(INTEL "LOCK ADD EAX,[x] | ;", "a destination in memory");
    assert_refused(INTEL "LOCK MOV [x],$1 | ;", "t:4: MOV cannot take LOCK");
    assert_refused(INTEL "XCHG [x],$1 | ;", "t:4: XCHG cannot take a number");
    assert_refused(INTEL "MOV [x],[y] | ;", "both operands in memory");
    assert_refused(INTEL "MOV $1,[x] | ;", "in X86 the destination comes first");
    assert_refused(ATT "movq (x),$1 | ;", "in X86_64 the destination comes last");
    assert_refused(ATT "movq $1,4(x) | ;", "t:4: MOV reaches outside its location");
    assert_refused(INTEL "MOV EAX,x | ;", "t:4: expected a register such as EAX");
}

TEST(rows)
{
    assert_refused("X86 t\n{}\nP0 | P2;\n", "t:3: expected 'P1', not 'P2'");
    assert_refused(INTEL "MFENCE;\n", "t:4: this row has fewer columns");
    assert_refused(INTEL "MFENCE | | ;\n", "t:4: this row has more columns");
    assert_refused(INTEL "MFENCE | MFENCE\nexists (x=1)", "t:5: expected ';', not 'exists'");
}

TEST(conditions)
{
    assert_refused(INTEL "exists (x=1", "t:4: expected ')', but the file ends");
    assert_refused(INTEL "exists\n(x=1 /\\ )", "t:5: expected a location or a thread's register");
    assert_refused(INTEL "exists (x=1) y=2", "t:4: expected /\\, \\/ or the end of the test");
    assert_refused(INTEL "exists (2:EAX=1)", "t:4: there is no thread 2");
    assert_refused(INTEL "exists (99:EAX=1)", "t:4: there is no thread '99'");
    assert_refused("X86 t\n{ int a[2]; }\nP0;\nexists a[2]=0", "a[0] to a[1]");
}

/* `item` may use its index once, as %zu. */
static void assert_limit(const char *head, const char *item, const char *tail, size_t most,
                         const char *message)
{
    for (size_t count = most; count <= most + 1; count++) {
        struct buffer text = {0};
        buffer_printf(&text, "%s", head);
        for (size_t i = 0; i < count; i++) {
            buffer_printf(&text, item, i + 1);
        }
        buffer_printf(&text, "%s", tail);
        struct error error = {""};
        struct litmus_test *test = litmus_parse("t", buffer_text(&text), &error);
        assert_int_equal(test != NULL, count == most);
        assert_contains(error.text, count == most ? "" : message);
        litmus_free(test);
        buffer_free(&text);
    }
}

TEST(each_limit_is_exact)
{
    assert_limit("X86 t {} P0", "|P%zu", ";", LITMUS_MAX_THREADS - 1, "more threads than");
    assert_limit("X86 t {} P0;", "MFENCE;", "", LITMUS_MAX_INSTRUCTIONS, "more instructions than");
    assert_limit("X86 t {", "x%zu=1;", "} P0;", LITMUS_MAX_LOCATIONS, "more locations than");
    assert_limit("X86 t {} P0; exists ", "~", "x=1", LITMUS_MAX_NESTING, "nests more deeply");
    assert_limit("X86 t {} P0; exists ", "x=0=>", "x=1", LITMUS_MAX_NESTING, "nests more deeply");
    assert_limit("X86 t {char a[64];} P0; locations [x;y;", "a[%zu];", "]",
                 LITMUS_MAX_OBSERVABLES - 2, "more values than");
    assert_limit("X86 t {} P0;", " ", "", LITMUS_MAX_TEXT_BYTES - 12, "larger than the limit");
    assert_refused("X86 t { char a[65]; }", "an array takes 1 to 64 bytes");
}

TEST(a_damaged_file_is_read_or_refused_with_a_line)
{
    static const char SOUND[] =
        "X86_64 t \"a\" (* b *)\nK=v\n{ int a[2]={1,2}; uint64_t *p=&x; 0:rbx=a; }\nP0 | P1;\n"
        "movl 4(%rbx,%rcx,4),%eax | L: lock; xaddq %r8,(x);\nmfence | movb $-1,%ah;\n"
        "locations [a[1]; p*]\nfilter x!=3\n~exists (0:rax=1 => not [x]=1:r8 \\/ true)\n<< c >>";
    struct rng rng = rng_seeded(1, 0);
    unsigned refused = 0;
    for (unsigned round = 0; round < 3000; round++) {
        char *text = mem_strdup(SOUND);
        text[rng_below(&rng, sizeof SOUND - 1)] = SOUND[rng_below(&rng, sizeof SOUND)];
        struct error error = {""};
        struct litmus_test *test = litmus_parse("t", text, &error);
        if (test == NULL) {
            assert_in_range(strtoul(error.text + strlen("t:"), NULL, 10), 1, 11);
            refused++;
        }
        litmus_free(test);
        free(text);
    }
    assert_in_range(refused, 1, 2999);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(head_and_initial_state),
        cmocka_unit_test(instructions),
        cmocka_unit_test(rows),
        cmocka_unit_test(conditions),
        cmocka_unit_test(each_limit_is_exact),
        cmocka_unit_test(a_damaged_file_is_read_or_refused_with_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
