/* Programs that go wrong, and programs that lose a node. */
#include <signal.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"
#define PRIMES "9592 primes below 100000\n"

TEST(a_programs_own_fault_is_no_death_of_a_node)
{
    static const struct {
        const char *name;
        int status;
        const char *reason;
    } FAULTS[] = {
        {"segfault", 128 + SIGSEGV,
         "thread 1 on cn1 had a segmentation fault (SIGSEGV) at address 0x0"},
        {"overflow", 128 + SIGSEGV, "has overflowed its 24 MiB stack"},
        {"assertion", 128 + SIGABRT, "Assertion `flag == 1' failed"},
        {"forks", EXIT_CLUSTER_FAILED, "uses fork, which is not supported"},
        {"private_stack", EXIT_CLUSTER_FAILED, "a pointer into the private stack"},
        {"thread_data", EXIT_CLUSTER_FAILED, "private thread-local data of thread 1 on cn1"},
        {"deadlock", EXIT_CLUSTER_FAILED, "thread 0 on cn0 waits for a mutex"},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(FAULTS); i++) {
        struct process *launcher =
            expect(FAULTS[i / 2].status, "recxl run --engine %s -- " CASES "mishaps %s",
                   i % 2 == 0 ? "daemons" : "inproc", FAULTS[i / 2].name);
        assert_contains(err_of(launcher), FAULTS[i / 2].reason);
        assert_null(strstr(err_of(launcher), "Viral_Status"));
        assert_string_equal(out_of(launcher), i / 2 == 0 ? "before the fault\n" : "");
    }
}

TEST(a_threads_stack_is_open_to_its_own_node)
{
    expect(0, "recxl run --cns 1 -- " CASES "mishaps private_stack");
}

TEST(waiting_for_the_dead_ends_with_a_report_and_a_verdict_on_memory)
{
    static const struct {
        const char *name;
        const char *victim;
        const char *reason;
    } WAITS[] = {
        {"plain_mutex", "cn1", "thread 0 would wait for ever for a mutex that is not robust"},
        {"plain_barrier", "cn1", "the threads on cn1 have died"},
        {"counting_spin", "cn1", "for 10 s since cn1 died"},
        {"plain_mutex", "cn0", "the main thread died with cn0"},
    };
    for (size_t i = 0; i < COUNT_OF(WAITS); i++) {
        struct process *launcher =
            expect(EXIT_CLUSTER_FAILED, "recxl run --kill %s@50us -- " CASES "mishaps %s",
                   WAITS[i].victim, WAITS[i].name);
        assert_contains(err_of(launcher), WAITS[i].reason);
        assert_contains(err_of(launcher), "memory is consistent");
    }
}

TEST(the_dead_take_neither_a_signal_nor_the_c_library_with_them)
{
    expect(0, "recxl run --kill cn1@50us -- " CASES "mishaps dead_waiter");
    for (unsigned ns = 5000; ns < 5800; ns += 100) {
        expect(0,
               "recxl run --engine inproc --set switch.detect_delay=0 --kill cn1@%uns -- " CASES
               "mishaps death_in_libc",
               ns);
    }
    expect(0, "recxl run --kill cn1@5us -- " CASES "mishaps death_in_libc");
}

TEST(new_threads_avoid_a_dead_node_and_use_it_once_it_is_back)
{
    struct process *launcher = expect(
        0, "recxl run --kill cn1@50us --restart cn1@500us --out run -- " CASES "mishaps members");
    assert_string_equal(out_of(launcher), "failed 2, rejoined 0, live 13\ncn2\ncn3\ncn0\ncn2\n"
                                          "failed 0, rejoined 2, live 15\ncn3\ncn0\ncn1\ncn2\n"
                                          "members is done\n");
    assert_true(result_real(json_object_get(result_in("run"), "program"), "roi_time_ns") > 500000);
}

TEST(the_work_queue_loses_a_node_and_keeps_its_answer)
{
    struct process *launcher = expect(0, "recxl run --kill cn2@100us -- " CASES "work_queue");
    assert_string_equal(out_of(launcher), "4 threads died; 3 of 4 nodes go on\n" PRIMES);
    for (unsigned i = 0; i < 24; i++) {
        launcher = expect(
            0,
            "recxl run --engine inproc --seed %u --set fabric.jitter=100ns --kill cn%u@REPL:%u "
            "--kill cn%u@%uus -- " CASES "work_queue",
            i, 1 + i % 3, 1 + 37 * i, 1 + (i + 1) % 3, 20 * i);
        assert_contains(out_of(launcher), PRIMES);
    }
}

TEST(only_a_program_of_recxl_cc_is_run)
{
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl run -- " CASES "histogram-native")),
                    "was not built by recxl-cc");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl run -- bin/recxl")),
                    "was not built by recxl-cc");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl run -p a=b -- " CASES "histogram")),
                    "cannot go with a program");
    expect(0, "/bin/cp " CASES "histogram app");
    expect(0, "recxl run --engine inproc --out run -- ./app 2 10");
    expect(0, "/bin/cp " CASES "work_queue app");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl run --replay run")), "is another binary");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_programs_own_fault_is_no_death_of_a_node),
        PROCESS_TEST(a_threads_stack_is_open_to_its_own_node),
        PROCESS_TEST(waiting_for_the_dead_ends_with_a_report_and_a_verdict_on_memory),
        PROCESS_TEST(the_dead_take_neither_a_signal_nor_the_c_library_with_them),
        PROCESS_TEST(new_threads_avoid_a_dead_node_and_use_it_once_it_is_back),
        PROCESS_TEST(the_work_queue_loses_a_node_and_keeps_its_answer),
        PROCESS_TEST(only_a_program_of_recxl_cc_is_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
