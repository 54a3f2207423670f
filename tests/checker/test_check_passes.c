/* Many lines: the cap on findings, and passes that add up to the same report. */
#include <stdlib.h>

#include "libnode/rng.h"
#include "tests/checker/history.h"

enum {
    LINES = 200,
    CNS = 5,
    ROUNDS = 6,
    STEPS = 500
};

/* A write-back cluster, each line a counter, in which one CN dies in each round. */
struct cluster {
    struct history history;
    struct rng rng;
    uint64_t cached[LINES];
    uint64_t memory[LINES];
    unsigned owner[LINES];
    uint64_t commits;
    uint64_t lost_stores;
    uint64_t lost_lines;
};

static unsigned home(uint32_t line)
{
    return MN0 + line % 2;
}

static void step(struct cluster *cluster)
{
    uint32_t line = (uint32_t)rng_below(&cluster->rng, LINES);
    unsigned cn = (unsigned)rng_below(&cluster->rng, CNS);
    uint64_t value = cluster->cached[line];
    if (cluster->owner[line] != cn) {
        history_image(&cluster->history, home(line), line_address(line), value, value);
        cluster->memory[line] = value;
        cluster->owner[line] = cn;
    }
    history_load(&cluster->history, cn, line_address(line), value, value);
    history_commit(&cluster->history, cn, line_address(line), value + 1, value + 1);
    cluster->cached[line]++;
    cluster->commits++;
}

static void keep_only(struct cluster *cluster, uint64_t survivors)
{
    for (uint32_t line = 0; line < LINES; line++) {
        if (!has_bit(survivors, cluster->owner[line])) {
            cluster->lost_stores += cluster->cached[line] - cluster->memory[line];
            cluster->lost_lines += cluster->cached[line] != cluster->memory[line];
            cluster->cached[line] = cluster->memory[line];
        }
    }
    history_checkpoint(&cluster->history, MN0, survivors);
    history_checkpoint(&cluster->history, MN1, survivors);
}

static void run_cluster(struct cluster *cluster)
{
    for (uint32_t line = 0; line < LINES; line++) {
        history_base(&cluster->history, home(line), line_address(line), 0);
    }
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (unsigned i = 0; i < STEPS; i++) {
            step(cluster);
        }
        keep_only(cluster, low_bits(CNS) & ~bit(round % CNS));
    }
    keep_only(cluster, 0);
}

static struct check_report check_within(const struct history *history, uint32_t line_budget)
{
    struct check_source sources[HISTORY_JOURNALS];
    struct check_report report;
    struct error error;
    size_t count = history_sources(history, sources);
    assert_true(check_journals_within(sources, count, line_budget, &report, &error));
    return report;
}

TEST(every_budget_counts_the_losses_of_a_random_run_alike)
{
    struct cluster cluster = {.rng = rng_seeded(1, 0)};
    run_cluster(&cluster);
    struct check_report whole = check_within(&cluster.history, LINES);
    assert_int_equal(whole.passes, 1);
    assert_int_equal(whole.commits, cluster.commits);
    assert_int_equal(whole.lost_stores, cluster.lost_stores);
    assert_int_equal(whole.lost_lines, cluster.lost_lines);
    assert_int_equal(whole.violations, 0);
    assert_true(whole.final);
    char *expected = describe_report(&whole);

    static const uint32_t budgets[] = {LINES - 1, 40, 7};
    for (size_t i = 0; i < COUNT_OF(budgets); i++) {
        struct check_report split = check_within(&cluster.history, budgets[i]);
        char *found = describe_report(&split);
        assert_string_equal(found, expected);
        assert_true(split.passes * budgets[i] >= LINES);
        free(found);
        check_report_free(&split);
    }
    free(expected);
    check_report_free(&whole);
    history_free(&cluster.history);
}

TEST(one_unchecked_line_in_any_pass_leaves_the_run_open)
{
    for (uint32_t late = 0; late < 8; late++) {
        struct history history = {0};
        for (uint32_t line = 0; line < 8; line++) {
            history_base(&history, MN0, line_address(line), 0);
        }
        history_checkpoint(&history, MN0, 0);
        history_commit(&history, 0, line_address(late), 1, 1);
        struct check_report report = check_within(&history, 1);
        assert_int_equal(report.lines, 8);
        assert_false(report.final);
        check_report_free(&report);
        history_free(&history);
    }
}

TEST(a_checkpoint_names_its_lowest_addresses_and_counts_the_rest)
{
    struct history history = {0};
    struct buffer expected = {0};
    for (uint32_t line = 13; line > 0; line--) {
        history_base(&history, MN0, line_address(line), 0);
        history_image(&history, MN0, line_address(line), 1, 0);
    }
    history_checkpoint(&history, MN0, 0);
    buffer_printf(&expected, "lines=13 checkpoints=1 violations=13 final\n");
    for (unsigned line = 1; line <= CHECK_MAX_FINDINGS; line++) {
        buffer_printf(&expected,
                      "wrong bytes in memory at 0x%x (mn0 at 27 ns): expected 0x0 (version 0), "
                      "found 0x1 (version 0); never written\n",
                      line * LINE_BYTES);
    }
    buffer_printf(&expected, "and 3 more\n");
    assert_history(&history, buffer_text(&expected));
    buffer_free(&expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_budget_counts_the_losses_of_a_random_run_alike),
        cmocka_unit_test(one_unchecked_line_in_any_pass_leaves_the_run_open),
        cmocka_unit_test(a_checkpoint_names_its_lowest_addresses_and_counts_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
