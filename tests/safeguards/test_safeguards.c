/*
 * Turns each safeguard off in turn. Every story that needs it must then end badly; where there is
 * none, torture must fail. `test_safeguards --torture` shows what torture finds by itself.
 */
#include <stdio.h>

#include "tests/protocol/stories.h"
#include "tests/support/test.h"
#include "tools/recxl/torture/seed.h"

enum {
    TORTURE_SEEDS = 5000
};

enum safeguard safeguard_off;

#define NAMED(name) [SAFEGUARD_##name] = #name
static const char *const NAMES[SAFEGUARDS] = {
    NAMED(NONE),
    NAMED(VERSIONS),
    NAMED(DRAIN),
    NAMED(WHOLE_FRAMES),
    NAMED(VALIDATED_ONLY),
    NAMED(MERGE),
    NAMED(SAVED_LOGS),
    NAMED(BYTE_MASKS),
    NAMED(SEQUENCE),
    NAMED(SPILL),
    NAMED(PUSH_BACK),
    NAMED(RESERVE),
    NAMED(EARLY_DUMP),
    NAMED(DROP_ONE_PERIOD),
    NAMED(AWAIT_RELEASE),
    NAMED(PAUSE),
    NAMED(FLUSH),
    NAMED(PARK),
    NAMED(PLACEMENT_EPOCH),
    NAMED(RESEND),
    NAMED(SAVE_LOG),
    NAMED(WRITE_BACK),
    NAMED(RECOVERY_EPOCH),
    NAMED(NEW_MANAGER),
    NAMED(FENCE),
    NAMED(NEW_LIFE),
    NAMED(DEAD_THREADS),
    NAMED(REMOTE_FLUSH),
};

static bool torture_fails(void)
{
    struct coverage coverage = {0};
    struct buffer report = {0};
    for (uint64_t seed = 1; seed <= TORTURE_SEEDS; seed++) {
        if (!seed_run((struct seed_job){.seed = seed}, &coverage, &report)) {
            const char *text = buffer_text(&report);
            printf("%-16s torture %.*s\n", NAMES[safeguard_off], (int)strcspn(text, "\n"), text);
            buffer_free(&report);
            return true;
        }
    }
    return false;
}

static void assert_missed(void **state)
{
    safeguard_off = (const char *const *)*state - NAMES;
    if (safeguard_off == SAFEGUARD_FENCE) {
        assert_false(fenced_cn_is_refused());
        return;
    }
    bool has_story = false;
    for (const struct story *story = STORIES; story < STORIES + STORY_COUNT; story++) {
        struct error why;
        if (story->needs == safeguard_off) {
            has_story = true;
            assert_false(story_ends_well(story, &why));
            printf("%-16s %s\n", NAMES[safeguard_off], why.text);
        }
    }
    assert_true(has_story || torture_fails());
}

TEST(with_all_of_them_this_build_is_sound)
{
    safeguard_off = SAFEGUARD_NONE;
    assert_true(fenced_cn_is_refused());
    for (size_t i = 0; i < STORY_COUNT; i++) {
        struct error why;
        assert_true(story_ends_well(&STORIES[i], &why));
    }
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--torture") == 0) {
        for (safeguard_off = SAFEGUARD_NONE + 1; safeguard_off < SAFEGUARDS; safeguard_off++) {
            if (!torture_fails()) {
                printf("%-16s torture does not miss it\n", NAMES[safeguard_off]);
            }
        }
        return 0;
    }
    struct CMUnitTest tests[SAFEGUARDS] = {cmocka_unit_test(with_all_of_them_this_build_is_sound)};
    for (size_t i = SAFEGUARD_NONE + 1; i < SAFEGUARDS; i++) {
        tests[i] = (struct CMUnitTest){NAMES[i], assert_missed, .initial_state = (void *)&NAMES[i]};
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
