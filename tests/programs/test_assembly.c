/* Programs with flushes and assembly, on the cluster. */
#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"

static const char *const BUILDS[] = {"assembly", "assembly-O0"};

TEST(each_spelling_of_a_flush_saves_its_store_under_write_back)
{
    for (size_t i = 0; i < COUNT_OF(BUILDS); i++) {
        struct process *run =
            expect(1,
                   "recxl run --engine inproc --protocol wb --kill cn1@500us --out %s -- " CASES
                   "%s flushes",
                   BUILDS[i], BUILDS[i]);
        const json_t *check = json_object_get(result_in(BUILDS[i]), "check");
        assert_contains(out_of(run), "flushes is done");
        assert_int_equal(result_count(check, "flushes"), 18);
        assert_int_equal(result_count(check, "violations"), 0);
    }
}

TEST(moves_have_their_sizes_and_their_order)
{
    for (size_t i = 0; i < COUNT_OF(BUILDS); i++) {
        assert_contains(out_of(expect(0, "recxl run --engine inproc --out %s -- " CASES "%s moves",
                                      BUILDS[i], BUILDS[i])),
                        "moves is done");
    }
}

TEST(atomics_work_on_plain_objects_and_assembly_can_publish_a_local)
{
    expect(0, "recxl run --engine inproc --out a -- " CASES "assembly plain_atomics");
    expect(0, "recxl run --engine inproc --out b -- " CASES "assembly stored_local");
}

#define BUMP ".text; .globl bump; bump: lock incq (%rdi); ret"

TEST(atomics_that_were_not_rewritten_are_refused_by_name)
{
    file_write("main.c", "void bump(long *); long n;\n"
                         "__attribute__((section(\".text.own\"))) int main(void) {\n"
                         "__asm__ volatile(\"lock incq %0\" : \"+m\"(n)); bump(&n); }\n");
    file_write("scope.c", "__asm__(\"" BUMP "\");\n");
    file_write(
        "naked.c",
        "__attribute__((naked)) void bump(long *n) { __asm__(\"xchg %rax, (%rdi); ret\"); }\n");
    file_write("file.S", BUMP "\n");
    file_write("plain.c", "void bump(long *n) { ++*n; }\n");
    file_write("atomic.c", "void bump(long *n) { __sync_fetch_and_add(n, 1); }\n");
    expect(0, "recxl-cc -c main.c");
    assert_contains(err_of(expect(1, "recxl-cc main.o scope.c")), "scope.o has `lock incq (%rdi)'");
    assert_contains(err_of(expect(1, "recxl-cc main.o naked.c")), "`bump' in ");
    assert_contains(err_of(expect(1, "recxl-cc main.o file.S")), "--allow-foreign-atomics");
    expect(0, "recxl-cc main.o file.S --allow-foreign-atomics");

    expect(0, "/usr/bin/env cc -c -O2 -ffunction-sections plain.c atomic.c");
    expect(0, "/usr/bin/env ar rc libused.a atomic.o");
    expect(0, "/usr/bin/env ar rc libunused.a plain.o atomic.o");
    assert_contains(err_of(expect(1, "recxl-cc main.o -L. -lused")),
                    "libused.a(atomic.o) has `lock");
    expect(0, "recxl-cc main.o -L. -lunused");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(each_spelling_of_a_flush_saves_its_store_under_write_back),
        PROCESS_TEST(moves_have_their_sizes_and_their_order),
        PROCESS_TEST(atomics_work_on_plain_objects_and_assembly_can_publish_a_local),
        PROCESS_TEST(atomics_that_were_not_rewritten_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
