#include "tests/support/test.h"
#include "tools/recxl-cc/rewriter/assembly_text.h"

/* Operand 1 is shared memory, 2 is a private local, and the rest are registers. */
static struct assembly read_text(const char *text)
{
    return assembly_read(text, bit(1) | bit(2), bit(2));
}

TEST(one_locked_access_is_translated)
{
    static const char *const TEXTS[] = {
        "lock; xaddl $0, $1",
        "\tLOCK ; cmpxchgq $3,${1:q} ; setz %al ; movzbq %al,$0 ; 1: # on (%rax)",
        "lock\n\tincl $1",
        "xchgb ${0:b},$1",
    };
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        assert_null(read_text(TEXTS[i]).refusal);
        assert_int_equal(read_text(TEXTS[i]).operand, 1);
    }
    assert_int_equal(read_text("lock addq $$1, 0($3)").operand, 3);
}

TEST(fences_pauses_and_clocks_are_found)
{
    assert_true(read_text("mfence").fences);
    assert_true(read_text("lock; addl $$0,-4(%rsp)").fences);
    assert_true(read_text("lock orl $$0, $2").fences);
    assert_false(read_text("sfence").fences);
    assert_true(read_text("rep; nop").pauses);
    assert_true(read_text("rdtscp").reads_clock);
}

TEST(what_touches_no_shared_memory_is_left_alone)
{
    static const char *const TEXTS[] = {"",
                                        "bsrq $3, $0",
                                        "fnstcw $2",
                                        "lea 8($3,$4), $0",
                                        "prefetcht0 $1",
                                        "fxch %st(1)",
                                        "movsd $3, $0",
                                        "cpuid"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        assert_null(read_text(TEXTS[i]).refusal);
        assert_int_equal(read_text(TEXTS[i]).operand, NO_OPERAND);
    }
}

TEST(the_rest_is_refused)
{
    static const char *const TEXTS[] = {
        "movl $1, $0",
        "incl ($3)",
        "lock incl 4($3)",
        "lock incl (%rdi)",
        "rep movsb",
        "clflush $1",
        "syscall",
        ".byte 0xf0",
        "1: lock btsl $$0, $1; jc 1b",
        "lock incl $1; lock incl $1",
        "mov eax, [rbx]",
    };
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        assert_non_null(read_text(TEXTS[i]).refusal);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_locked_access_is_translated),
        cmocka_unit_test(fences_pauses_and_clocks_are_found),
        cmocka_unit_test(what_touches_no_shared_memory_is_left_alone),
        cmocka_unit_test(the_rest_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
