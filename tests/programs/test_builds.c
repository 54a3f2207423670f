/* recxl-cc in the place of a project's compiler. */
#include "tests/process/processes.h"

/* Its names are also the emulator's and the C library's, and a function lacks its return. */
static void write_project(void)
{
    file_write("count.c", "int now, bug;\n"
                          "void send(int amount) { __sync_fetch_and_add(&now, amount); }\n");
    file_write("main.cpp", "#include <pthread.h>\n"
                           "#include <cstdio>\n"
                           "extern \"C\" { extern int now; void send(int); }\n"
                           "void *work(void *) { send(21); }\n"
                           "int main() {\n"
                           "    pthread_t a, b;\n"
                           "    pthread_create(&a, 0, work, 0); pthread_create(&b, 0, work, 0);\n"
                           "    pthread_join(a, 0); pthread_join(b, 0); printf(\"%d\\n\", now);\n"
                           "}\n");
}

TEST(make_builds_with_an_archive)
{
    write_project();
    file_write("Makefile", "app: main.o libcount.a\n\t$(CXX) -o $@ main.o -L. -lcount -lpthread\n"
                           "libcount.a: count.o\n\t$(AR) rcs $@ $^\n");
    expect(0, "/usr/bin/make CC=bin/recxl-cc CXX=bin/recxl-c++ CFLAGS=-fPIC CXXFLAGS=-O2");
    assert_string_equal(out_of(expect(0, "recxl run -- ./app")), "42\n");
}

TEST(cmake_finds_threads_and_builds)
{
    write_project();
    file_write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.18)\n"
                                 "project(app C CXX)\n"
                                 "find_package(Threads REQUIRED)\n"
                                 "find_library(MATH m REQUIRED)\n"
                                 "add_library(count count.c)\n"
                                 "add_executable(app main.cpp)\n"
                                 "target_link_libraries(app count Threads::Threads ${MATH})\n");
    script_write("go",
                 "CC=$PWD/bin/recxl-cc CXX=$PWD/bin/recxl-c++ cmake -B b -G Ninja && ninja -C b");
    expect(0, "./go");
    assert_string_equal(out_of(expect(0, "recxl run -- b/app")), "42\n");
}

/* Neither may be served by the emulator's own function of that name. */
TEST(a_missing_function_is_a_link_error)
{
    file_write("a.c", "void deflate(void);\nint main(void) { deflate(); }\n");
    assert_contains(err_of(expect(1, "recxl-cc a.c")), "undefined reference to `deflate'");
    file_write("b.c", "int x;\n");
    assert_contains(err_of(expect(1, "recxl-cc b.c")), "undefined reference to `main'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(make_builds_with_an_archive),
        PROCESS_TEST(cmake_finds_threads_and_builds),
        PROCESS_TEST(a_missing_function_is_a_link_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
