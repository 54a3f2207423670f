#include "tests/support/test.h"
#include "tools/recxl-cc/rewriter/assembly_text.h"

/* Operand 1 is shared memory, 2 is a private local, and the rest are registers of 4 bytes. */
static struct assembly read_text(const char *text)
{
    static const struct assembly_operands OPERANDS = {
        .memory = 6, .private = 4, .bytes = {4, 0, 0, 4, 4}, .registers = {[4] = "ax"}};
    return assembly_read(text, &OPERANDS);
}

static struct assembly_step only_step(const char *text, enum step_kind kind)
{
    struct assembly assembly = read_text(text);
    assert_null(assembly.refusal);
    assert_int_equal(assembly.step_count, 1);
    assert_int_equal(assembly.steps[0].kind, kind);
    return assembly.steps[0];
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
        assert_int_equal(only_step(TEXTS[i], STEP_ATOMIC).operand, 1);
    }
    assert_int_equal(only_step("lock addq $$1, 0($3)", STEP_ATOMIC).operand, 3);
    assert_int_equal(only_step("lock incl -0x10($3)", STEP_ATOMIC).displacement, -16);
}

TEST(a_move_has_the_size_of_its_suffix_or_its_register)
{
    assert_int_equal(only_step("movzwl $1, $0", STEP_LOAD).bytes, 2);
    assert_int_equal(only_step("mov $1, $0", STEP_LOAD).bytes, 4);
    assert_int_equal(only_step("mov ${3:b}, $1", STEP_STORE).bytes, 1);
    assert_int_equal(only_step("mov %r10, ($3)", STEP_STORE).bytes, 8);
    assert_int_equal(only_step("movaps $3, $1", STEP_STORE).bytes, 16);
    assert_int_equal(only_step("vmovntdq %ymm1, $1", STEP_STREAM).bytes, 32);
    assert_int_equal(only_step("vmovdqu64 $1, ${0:g}", STEP_LOAD).bytes, 64);
}

TEST(a_prefix_makes_one_flush_another)
{
    assert_int_equal(only_step("clflush $1", STEP_FLUSH).flush, RECXL_CLFLUSH);
    assert_int_equal(only_step(".byte 0x3e; clflush $1", STEP_FLUSH).flush, RECXL_CLFLUSH);
    assert_int_equal(only_step(".byte 0x66; clflush $1", STEP_FLUSH).flush, RECXL_CLFLUSHOPT);
    assert_int_equal(only_step(".byte 0x66; xsaveopt $1", STEP_FLUSH).flush, RECXL_CLWB);
    assert_int_equal(only_step(".byte 0x66,0x0f,0xae,0x38", STEP_FLUSH).flush, RECXL_CLFLUSHOPT);
    assert_int_equal(only_step(".byte 0x66,0x0f,0xae,0x30", STEP_FLUSH).operand, 4);
}

TEST(fences_pauses_and_clocks_are_found)
{
    only_step("mfence", STEP_MFENCE);
    only_step("lock; addl $$0,-4(%rsp)", STEP_MFENCE);
    only_step("lock orl $$0, $2", STEP_MFENCE);
    only_step("sfence", STEP_SFENCE);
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
        assert_int_equal(read_text(TEXTS[i]).step_count, 0);
    }
}

TEST(the_rest_is_refused)
{
    static const char *const TEXTS[] = {
        "movl $0, ($3); movl $1, $0",
        "movl $1, $0; movl $1, $3",
        "movl $1, $0; lock incl $1",
        "movl $0, ($3); movl $0, 4096($3)",
        "movq $3, ($3)",
        "movl ($3,$4,4), $0",
        "movl (,$4,4), $0",
        "movl 4+$1, $0",
        "vmovups %zmm0, $1 {%k1}",
        "xsaveopt $1",
        "incq %rax; clflush (%rax)",
        "incl ($3)",
        "lock incl (%rdi)",
        "rep movsb",
        "clflush (%rbx)",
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
        cmocka_unit_test(a_move_has_the_size_of_its_suffix_or_its_register),
        cmocka_unit_test(a_prefix_makes_one_flush_another),
        cmocka_unit_test(fences_pauses_and_clocks_are_found),
        cmocka_unit_test(what_touches_no_shared_memory_is_left_alone),
        cmocka_unit_test(the_rest_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
