/* Splits the lines among as many passes as the budget needs, and adds the passes up. */
#include "tools/checker/checker.h"

#include "tools/checker/merge.h"
#include "tools/checker/replay.h"

struct check {
    const struct check_source *sources;
    size_t count;
    uint32_t line_budget;
    uint64_t mns;
    struct tally tally;
};

enum pass_outcome {
    PASS_DONE,
    PASS_OVER_BUDGET,
    PASS_UNREADABLE,
};

static bool find_mns(struct check *check, struct error *error)
{
    for (size_t i = 0; i < check->count; i++) {
        unsigned node = check->sources[i].node;
        if (is_cn(node)) {
            continue;
        }
        if (!is_mn(node)) {
            return error_set(error, "node %u has a journal, but is neither a CN nor an MN", node);
        }
        if (has_bit(check->mns, node - FIRST_MN)) {
            return error_set(error, "%s has two journals", node_name(node).text);
        }
        check->mns |= bit(node - FIRST_MN);
    }
    return true;
}

static enum pass_outcome replay_all(struct replay *replay, struct merge *merge, struct error *error)
{
    while (merge_earliest(merge) != NULL) {
        const struct reader *reader = merge_earliest(merge);
        if (!replay_record(replay, reader)) {
            return PASS_OVER_BUDGET;
        }
        if (!merge_next(merge, error)) {
            return PASS_UNREADABLE;
        }
        replay_prefetch(replay, reader); /* its next record, while the other journals have turns */
    }
    return PASS_DONE;
}

/* Works on a copy of the tally, so that a pass that does not finish leaves no trace. */
static enum pass_outcome run_pass(struct check *check, struct share share, struct error *error)
{
    struct replay replay = {
        .share = share,
        .line_budget = check->line_budget,
        .tally = check->tally,
    };
    struct merge merge;
    enum pass_outcome outcome = merge_open(&merge, check->sources, check->count, error)
                                    ? replay_all(&replay, &merge, error)
                                    : PASS_UNREADABLE;
    if (outcome == PASS_DONE) {
        check->tally = replay.tally;
        check->tally.report.passes++;
        check->tally.report.final &= replay_is_final(&replay, check->mns);
    }
    merge_close(&merge);
    replay_free(&replay);
    return outcome;
}

/* The hash spreads lines evenly, so a width that fitted once is kept for the shares after it. */
static bool run_passes(struct check *check, struct error *error)
{
    struct share share = {.width = LINE_HASHES};
    while (share.first < LINE_HASHES) {
        switch (run_pass(check, share, error)) {
        case PASS_DONE:
            share.first += share.width;
            break;
        case PASS_OVER_BUDGET:
            ASSERT(share.width > 1);
            share.width /= 2;
            break;
        case PASS_UNREADABLE:
            return false;
        }
    }
    return true;
}

bool check_journals_within(const struct check_source *sources, size_t count, uint32_t line_budget,
                           struct check_report *report, struct error *error)
{
    ASSERT(line_budget > 0);
    *report = (struct check_report){0};
    struct check check = {.sources = sources, .count = count, .line_budget = line_budget};
    if (!find_mns(&check, error)) {
        return false;
    }
    check.tally.report.final = check.mns != 0;
    if (!run_passes(&check, error)) {
        return false;
    }
    *report = check.tally.report;
    findings_print(&check.tally.findings, &report->findings);
    return true;
}

bool check_journals(const struct check_source *sources, size_t count, struct check_report *report,
                    struct error *error)
{
    return check_journals_within(sources, count, CHECK_LINE_BUDGET, report, error);
}

void check_report_free(struct check_report *report)
{
    buffer_free(&report->findings);
    *report = (struct check_report){0};
}
