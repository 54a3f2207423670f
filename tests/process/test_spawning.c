#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/test.h"
#include "tools/common/interrupt.h"
#include "tools/common/process.h"

static int run_script(char *script, struct process_io io, struct buffer *captured)
{
    return process_run((char *[]){"sh", "-c", script, NULL}, io, captured);
}

static int wait_for(pid_t pid)
{
    int status = 0;
    assert_int_equal(waitpid(pid, &status, 0), pid);
    return status;
}

TEST(a_command_gives_its_status_and_the_chosen_output)
{
    struct buffer captured = {0};
    int status = run_script("cat; echo out; echo err >&2; exit 127",
                            (struct process_io){FD_NULL, FD_NULL, FD_CAPTURE}, &captured);
    assert_true(status >= 0 && WIFEXITED(status));
    assert_int_equal(WEXITSTATUS(status), 127);
    assert_string_equal(buffer_text(&captured), "err\n");
    buffer_free(&captured);
}

TEST(output_larger_than_a_pipe_is_captured_whole)
{
    struct buffer captured = {0};
    const struct process_io io = {FD_NULL, FD_CAPTURE, FD_CAPTURE};
    assert_int_equal(run_script("head -c 300000 /dev/zero; echo >&2", io, &captured), 0);
    assert_int_equal(captured.size, 300001);
    buffer_free(&captured);
}

TEST(a_command_that_cannot_start_gives_the_cause)
{
    const struct process_io io = {FD_NULL, FD_NULL, FD_NULL};
    assert_int_equal(process_run((char *[]){"recxl-no-such-tool", NULL}, io, NULL), -1);
    assert_int_equal(errno, ENOENT);
    assert_int_equal(process_run((char *[]){"/dev/null", NULL}, io, NULL), -1);
    assert_int_equal(errno, EACCES);
}

TEST(a_child_is_in_the_group_that_was_asked_for)
{
    for (enum process_group group = 0; group <= PROCESS_IN_NEW_SESSION; group++) {
        pid_t pid = process_fork(group);
        if (pid == 0) {
            _exit((getpgrp() == getpid()) + (getsid(0) == getpid()));
        }
        assert_int_equal(WEXITSTATUS(wait_for(pid)), group);
    }
}

/* The pipe ends only once the grandchild, which holds its last writing end, is dead. */
TEST(a_child_dies_with_its_parent)
{
    int ends[2];
    char byte = 0;
    assert_int_equal(pipe(ends), 0);
    pid_t pid = process_fork(PROCESS_IN_SAME_GROUP);
    if (pid == 0) {
        if (process_fork(PROCESS_IN_NEW_SESSION) == 0 && write(ends[1], "!", 1) == 1) {
            sleep(60);
            _exit(write(ends[1], "!", 1) == 1);
        }
        pause();
    }
    close(ends[1]);
    assert_int_equal(read(ends[0], &byte, 1), 1);
    assert_int_equal(kill(pid, SIGKILL), 0);
    wait_for(pid);
    assert_int_equal(read(ends[0], &byte, 1), 0);
    close(ends[0]);
}

TEST(a_signal_waits_for_the_outermost_release)
{
    pid_t pid = process_fork(PROCESS_IN_NEW_GROUP);
    if (pid == 0) {
        interrupt_catch();
        raise(SIGTERM);
        interrupt_catch();
        interrupt_release_and_raise();
        if (interrupt_signal() == SIGTERM) {
            signal(SIGUSR1, SIG_DFL);
            raise(SIGUSR1);
        }
        _exit(0);
    }
    assert_int_equal(WTERMSIG(wait_for(pid)), SIGUSR1);
}

TEST(only_one_kind_of_catch_overrides_an_ignored_signal)
{
    void (*before)(int) = signal(SIGINT, SIG_IGN);
    interrupt_catch_unless_ignored();
    raise(SIGINT);
    assert_int_equal(interrupt_signal(), 0);
    interrupt_release();
    interrupt_catch();
    raise(SIGINT);
    assert_int_equal(interrupt_signal(), SIGINT);
    interrupt_release();
    assert_true(signal(SIGINT, before) == SIG_IGN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_gives_its_status_and_the_chosen_output),
        cmocka_unit_test(output_larger_than_a_pipe_is_captured_whole),
        cmocka_unit_test(a_command_that_cannot_start_gives_the_cause),
        cmocka_unit_test(a_child_is_in_the_group_that_was_asked_for),
        cmocka_unit_test(a_child_dies_with_its_parent),
        cmocka_unit_test(a_signal_waits_for_the_outermost_release),
        cmocka_unit_test(only_one_kind_of_catch_overrides_an_ignored_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
