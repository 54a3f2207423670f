/* recxl-cc up to the object file, which needs no runtime and so also runs under the sanitizers. */
#include "tests/process/processes.h"

TEST(every_case_can_be_rewritten)
{
    expect(0, "recxl-cc -D_GNU_SOURCE -O2 -mavx512f -S source/tests/programs/cases/accesses.c");
    assert_contains(file_text("accesses.s"), "recxl_open_at");
    expect(0, "recxl-cc -D_GNU_SOURCE -g -c source/tests/programs/cases/threads.c -o threads.o");
}

TEST(a_masked_store_goes_through_the_hooks)
{
    file_write(
        "a.c",
        "void f(int *restrict a, int *b) { for (int i = 0; i < 16; i++) if (b[i]) a[i] = 1; }");
    expect(0, "recxl-cc -O3 -mavx512f -S a.c");
    assert_contains(file_text("a.s"), "recxl_issue_store");
    assert_null(strstr(file_text("a.s"), ") {%k"));
}

TEST(other_assembly_on_memory_is_an_error_with_its_line)
{
    file_write("bad.c", "int x;\nvoid f(void)\n{\n    __asm__(\"incl %0\" : \"+m\"(x));\n}\n");
    assert_contains(err_of(expect(1, "recxl-cc -O2 -c bad.c")),
                    "bad.c:4: error: recxl-cc cannot translate");
    assert_false(file_exists("bad.o"));
}

TEST(an_output_of_assembly_may_have_a_cast)
{
    file_write("a.c", "long f(long x) { __asm__(\"incq %0\" : \"+r\"((long)x)); return x; }");
    expect(0, "recxl-cc -c a.c");
}

TEST(dependencies_name_the_object)
{
    file_write("a.h", "");
    file_write("a.c", "#include \"a.h\"\n#include <recxl.h>\nint x = __RECXL__;\n");
    file_write("flags", " -c 'a.c'\n\n-o \"b\"\\ c.o -MMD\n");
    expect(0, "recxl-cc @flags");
    assert_string_equal(file_text("b c.d"), "b\\ c.o: a.c a.h\n");
    assert_contains(out_of(expect(0, "recxl-cc -E a.c")), "int x = 1;");
}

TEST(what_cannot_work_is_refused_by_name)
{
    assert_contains(err_of(expect(1, "recxl-cc -shared a.o")), "-shared is not supported");
    assert_contains(err_of(expect(1, "recxl-c++ -fopenmp -fopenmp-targets=nvptx64 -c a.cpp")),
                    "cannot offload");
    assert_contains(err_of(expect(1, "recxl-cc a.o libb.so")), "libb.so is a shared library");
    assert_contains(err_of(expect(1, "recxl-cc a.c -o")), "-o needs a value");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(every_case_can_be_rewritten),
        PROCESS_TEST(a_masked_store_goes_through_the_hooks),
        PROCESS_TEST(other_assembly_on_memory_is_an_error_with_its_line),
        PROCESS_TEST(an_output_of_assembly_may_have_a_cast),
        PROCESS_TEST(dependencies_name_the_object),
        PROCESS_TEST(what_cannot_work_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
