#include "tests/protocol/stories.h"
#include "tests/support/test.h"

static void tell(void **state)
{
    struct error why;
    if (!story_ends_well(*state, &why)) {
        fail_msg("%s", why.text);
    }
}

TEST(a_fenced_cn_is_refused)
{
    assert_true(fenced_cn_is_refused());
}

int main(void)
{
    struct CMUnitTest tests[STORY_COUNT + 1];
    for (size_t i = 0; i < STORY_COUNT; i++) {
        tests[i] = (struct CMUnitTest){STORIES[i].name, tell, .initial_state = (void *)&STORIES[i]};
    }
    tests[STORY_COUNT] = (struct CMUnitTest)cmocka_unit_test(a_fenced_cn_is_refused);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
