#include "tools/recxl/torture/seed.h"

#include <inttypes.h>
#include <stdlib.h>

#include "tools/recxl/torture/trial.h"

void seed_describe_repeat(struct seed_job job, struct buffer *report)
{
    buffer_printf(report, "  repeat: recxl torture --seeds %" PRIu64 "..%" PRIu64 "%s\n", job.seed,
                  job.seed, job.sweep ? " --sweep" : "");
}

static int compare_moments(const void *left, const void *right)
{
    const struct moment *a = left;
    const struct moment *b = right;
    if (a->time_ps != b->time_ps) {
        return a->time_ps < b->time_ps ? -1 : 1;
    }
    return (int)a->cn - (int)b->cn;
}

/* After a failure, these two leave the scenario as it failed. */
static bool sweep_moments(struct scenario *scenario, struct record *record,
                          struct coverage *coverage, struct buffer *why)
{
    if (record->moment_count > 0) {
        qsort(record->moments, record->moment_count, sizeof *record->moments, compare_moments);
    }
    size_t size = scenario->words.size;
    for (size_t i = 0; i < record->moment_count; i++) {
        const struct moment *moment = &record->moments[i];
        if (i > 0 && compare_moments(moment - 1, moment) == 0) {
            continue;
        }
        buffer_printf(&scenario->words, " --kill cn%u@%" PRIu64 "ps", moment->cn,
                      moment->time_ps + 1);
        if (!trial_run(scenario, coverage, NULL, why)) {
            return false;
        }
        scenario->words.size = size;
    }
    return true;
}

static bool sweep_windows(struct scenario *scenario, const struct record *record,
                          struct coverage *coverage, struct buffer *why)
{
    struct outside_kill *kill = &scenario->outside[scenario->outside_count++];
    *kill = (struct outside_kill){.phase = PHASE_JOINING};
    for (; kill->steps < record->steps; kill->steps++) {
        for (kill->cn = 0; kill->cn < record->cns; kill->cn++) {
            if (!trial_run(scenario, coverage, NULL, why)) {
                return false;
            }
        }
    }
    return true;
}

bool seed_run(struct seed_job job, struct coverage *coverage, struct buffer *report)
{
    struct scenario scenario = scenario_draw(job.seed);
    struct record record = {0};
    struct buffer why = {0};
    bool ok = trial_run(&scenario, coverage, job.sweep ? &record : NULL, &why);
    if (ok && job.sweep && scenario.survives_more_kills) {
        ok = sweep_moments(&scenario, &record, coverage, &why) &&
             sweep_windows(&scenario, &record, coverage, &why);
    }
    if (!ok) {
        buffer_printf(report, "seed %" PRIu64 ": %s", job.seed, buffer_text(&why));
        seed_describe_repeat(job, report);
        buffer_printf(report, "  or:     ");
        scenario_describe(&scenario, report);
        buffer_printf(report, "\n");
    }
    free(record.moments);
    buffer_free(&why);
    scenario_free(&scenario);
    return ok;
}
