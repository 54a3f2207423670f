#include "tests/workloads/rig.h"
#include "workloads/ledger/ledger.h"

#define LEDGER (&LEDGER_WORKLOAD)

TEST(every_transfer_is_audited_under_every_protocol)
{
    static const char *const PROTOCOLS[] = {"wb", "wt", "baseline", "parallel", "proactive"};
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        struct outcome outcome = run(LEDGER, "--ops 20 -p accounts=8 --protocol %s", PROTOCOLS[i]);
        assert_string_equal(passed(outcome).output,
                            "ledger: 320 transfers acknowledged, all in memory\n"
                            "ledger: all 8 balances match the transfers\n"
                            "ledger: money is conserved: 8,000\n");
    }
}

/* Whether each kind of repair has been seen in some run. */
struct seen {
    bool takeover;
    bool undo;
    bool unacknowledged;
};

static void note_repairs(struct seen *seen, struct outcome outcome)
{
    assert_contains(passed(outcome).output, "money is conserved");
    seen->takeover |= number_after(outcome.output, "locks taken over ") > 0;
    seen->undo |= number_after(outcome.output, "postings undone ") > 0;
    seen->unacknowledged |= number_after(outcome.output, "not acknowledged ") > 0;
}

TEST(a_survivor_repairs_the_transfer_of_a_dead_lock_holder)
{
    struct seen seen = {0};
    for (unsigned ns = 0; ns < 15000; ns += 100) {
        note_repairs(&seen, run(LEDGER, "--cores 1 --ops 8 -p accounts=3 --kill cn0@%uns", ns));
    }
    assert_true(seen.takeover && seen.undo && seen.unacknowledged);
}

TEST(the_repairer_may_die_too)
{
    struct seen seen = {0};
    for (unsigned ns = 0; ns < 20000; ns += 100) {
        note_repairs(&seen, run(LEDGER,
                                "--cns 3 --cores 1 --ops 20 -p accounts=2 --protocol baseline "
                                "--kill cn0@%uns --kill cn1@%uns",
                                1000 + ns % 3100, 5000 + ns));
    }
    assert_true(seen.undo);
}

TEST(with_no_worker_left_the_audit_repairs)
{
    struct seen seen = {0};
    for (unsigned ns = 0; ns < 5000; ns += 100) {
        note_repairs(&seen, run(LEDGER, "--ops 20 -p threads=1 --kill cn0@%uns", ns));
    }
    assert_true(seen.takeover && seen.undo);
}

TEST(a_cn_that_rejoins_brings_new_workers)
{
    const char *options = "--cores 1 --ops 50 --kill cn1@0ns";
    assert_contains(passed(run(LEDGER, "%s", options)).output, " 150 transfers");
    assert_contains(passed(run(LEDGER, "%s --restart cn1@20us", options)).output, " 200 transfers");
}

TEST(the_audit_fails_under_write_back_with_a_kill)
{
    struct outcome outcome =
        with_verdict("violation", run(LEDGER, "--ops 50 --protocol wb --kill cn1@30us"));
    assert_contains(outcome.reasons, "ledger: thread 1 acknowledged ");
    assert_contains(outcome.reasons, "and its transfers give");
    assert_contains(outcome.output, "of them LOST");
    assert_contains(outcome.output, "money is NOT conserved");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(every_transfer_is_audited_under_every_protocol),
        RIG_TEST(a_survivor_repairs_the_transfer_of_a_dead_lock_holder),
        RIG_TEST(the_repairer_may_die_too),
        RIG_TEST(with_no_worker_left_the_audit_repairs),
        RIG_TEST(a_cn_that_rejoins_brings_new_workers),
        RIG_TEST(the_audit_fails_under_write_back_with_a_kill),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
