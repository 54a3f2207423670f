#include "cn_daemon/core/coroutine.h"
#include "libnode/buffer.h"
#include "tests/support/test.h"

struct task {
    struct coroutine *coroutine;
    struct buffer *trace;
    char name;
    unsigned result;
};

/* Printing a double needs a stack that is aligned as the ABI says. */
static void count_halves(void *argument)
{
    struct task *task = argument;
    for (unsigned step = 0; step < 2; step++) {
        buffer_printf(task->trace, "%c%.1f ", task->name, step / 2.0);
        coroutine_yield(task->coroutine);
    }
}

TEST(coroutines_take_turns_and_keep_their_own_variables)
{
    struct buffer trace = {0};
    struct task a = {coroutine_create(count_halves, &a), &trace, 'a', 0};
    struct task b = {coroutine_create(count_halves, &b), &trace, 'b', 0};
    assert_int_equal(trace.size, 0);
    assert_true(coroutine_resume(a.coroutine));
    assert_true(coroutine_resume(b.coroutine));
    assert_true(coroutine_resume(a.coroutine));
    assert_false(coroutine_resume(a.coroutine));
    assert_true(coroutine_resume(b.coroutine));
    assert_string_equal(buffer_text(&trace), "a0.0 b0.0 a0.5 b0.5 ");
    coroutine_destroy(a.coroutine);
    coroutine_destroy(b.coroutine);
    buffer_free(&trace);
}

enum {
    LARGE_FRAME_BYTES = 128 << 10
};

static void sum_a_large_frame(void *argument)
{
    struct task *task = argument;
    volatile uint8_t frame[LARGE_FRAME_BYTES];
    for (size_t i = 0; i < sizeof frame; i++) {
        frame[i] = (uint8_t)task->name;
    }
    coroutine_yield(task->coroutine);
    for (size_t i = 0; i < sizeof frame; i++) {
        task->result += frame[i];
    }
}

TEST(a_large_frame_outlives_another_coroutine_that_is_destroyed_midway)
{
    struct task kept = {coroutine_create(sum_a_large_frame, &kept), NULL, 1, 0};
    struct task doomed = {coroutine_create(sum_a_large_frame, &doomed), NULL, 2, 0};
    assert_true(coroutine_resume(kept.coroutine));
    assert_true(coroutine_resume(doomed.coroutine));
    coroutine_destroy(doomed.coroutine);
    assert_false(coroutine_resume(kept.coroutine));
    assert_int_equal(kept.result, LARGE_FRAME_BYTES);
    assert_int_equal(doomed.result, 0);
    coroutine_destroy(kept.coroutine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coroutines_take_turns_and_keep_their_own_variables),
        cmocka_unit_test(a_large_frame_outlives_another_coroutine_that_is_destroyed_midway),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
