/* What the switch makes of each impossible field, in a live cluster in one process. */
#include "libreplog/entry.h"
#include "tests/fuzz/bench.h"
#include "tests/unit/settings.h"

#define SET(trigger_, field_, value_) \
    {.trigger = (trigger_), .field = (field_), .replaces = 1, .value = (value_)}
#define NOTE(kind, node_, value_) \
    {.trigger = MSG_VAL, .action = TAMPER_NOTE, .type = (kind), .node = (node_), .value = (value_)}

struct lie {
    struct tamper tamper;
    const char *why;
};

static void assert_outcome_in(const struct config *config, struct lie lie, const char *verdict,
                              const char *list)
{
    struct bench_result result =
        bench_run(&(struct bench_spec){config, &(struct properties){0}, &lie.tamper, 1});
    char text[8192] = "";
    json_dumpb(json_object_get(result.status, list), text, sizeof text - 1, 0);
    assert_contains(text, lie.why);
    assert_string_equal(json_string_value(json_object_get(result.status, "verdict")), verdict);
    json_decref(result.status);
}

/* cn4 is killed, so that recovery's messages are sent too. */
static void assert_outcome(struct lie lie, const char *verdict, const char *list)
{
    struct config config = CONFIG_WITH("run.workload", "ledger", "run.ops", "5", "cluster.cns", "5",
                                       "cluster.cores", "1", "cache.l3_size", "0", "memory.size",
                                       "1MiB", "run.kill", "cn4@4us", "check.enabled", "off");
    assert_outcome_in(&config, lie, verdict, list);
}

TEST(an_impossible_frame_costs_its_cn_the_link_and_the_run_goes_on)
{
    static const struct lie LIES[] = {
        {SET(MSG_VAL, FIELD_SRC, FIRST_MN), "VAL: it has another node's id"},
        {SET(MSG_VAL, FIELD_DST, FIRST_MN), "VAL: it cannot go to that node"},
        {SET(MSG_VAL, FIELD_DST, UINT8_MAX), "VAL: it cannot go to that node"},
        {SET(MSG_VAL, FIELD_TIME, 0), "VAL: its time is out of range"},
        {SET(MSG_VAL, FIELD_TIME, NEVER), "VAL: its time is out of range"},
        {SET(MSG_VAL, FIELD_VERSION, MAX_VERSION + 1), "VAL: its version is out of range"},
        {SET(MSG_REPL, FIELD_CORE, 1), "REPL: it has an unknown core"},
        {SET(MSG_REPL, FIELD_LINE, (2 << 20) / LINE_BYTES), "its address is outside the heap"},
        {SET(MSG_REPL, FIELD_EPOCH, 1), "REPL: its epoch has not begun"},
        {SET(MSG_REPL, FIELD_MASK, 0), "REPL: it writes no byte"},
        {{.trigger = MSG_MEM_RD, .field = FIELD_LINE, .value = 4}, "not the line's home"},
        {SET(MSG_INTERRUPT, FIELD_MASK, 0), "Interrupt: its view does not fit"},
        {SET(MSG_INIT_RECOV, FIELD_MASK, 0x3f), "InitRecov: its view does not fit"},
        {SET(MSG_RECOV_END, FIELD_DATA, 1), "RecovEnd: its view does not fit"},
        {NOTE(NOTE_IMAGE, FIRST_MN, 0), "an impossible note"},
        {NOTE(NOTE_REPORT, 0, UINT32_MAX), "an impossible note"},
        {NOTE(NOTE_SYNC, 0, 0), "an impossible note"},
        {NOTE(NOTE_KINDS, 0, 0), "an impossible note"},
        {{.trigger = MSG_VAL, .action = TAMPER_FRAME, .field = FRAME_HORIZON, .value = 1},
         "with impossible times"},
    };
    for (size_t i = 0; i < COUNT_OF(LIES); i++) {
        assert_outcome(LIES[i], "unchecked", "events");
    }
}

TEST(an_impossible_frame_from_an_mn_ends_the_run_with_a_report)
{
    assert_outcome((struct lie){SET(MSG_FETCH_LATEST_VERS, FIELD_EPOCH, 2),
                                "its epoch has not begun, and a cluster cannot outlive an MN"},
                   "failed", "reasons");
}

TEST(what_only_its_receiver_can_know_to_be_wrong_ends_the_run_with_a_report)
{
    static const struct lie LIES[] = {
        {{.trigger = MSG_REPL, .action = TAMPER_REPEAT}, "its sequence number is used"},
        {SET(MSG_VAL, FIELD_STAMP, UINT32_MAX), "its timestamp is used or out of range"},
        {SET(MSG_REPL_ACK, FIELD_TAG, 1000), "no store waits for it"},
        {SET(MSG_LOG_DUMP, FIELD_STAMP, UINT32_MAX), "it fits no dump"},
    };
    for (size_t i = 0; i < COUNT_OF(LIES); i++) {
        assert_outcome(LIES[i], "failed", "reasons");
    }
}

TEST(a_cn_that_claims_to_be_done_too_soon_is_reported)
{
    struct tamper claim = SET(MSG_VAL, FRAME_MILESTONES, REACHED_SETUP_DONE | REACHED_WORKERS_DONE);
    claim.action = TAMPER_FRAME;
    struct config config =
        CONFIG_WITH("run.workload", "ledger", "cluster.cns", "1", "cluster.cores", "1",
                    "cluster.replicas", "1", "check.enabled", "off");
    assert_outcome_in(&config, (struct lie){claim, "cn0 is told to finish while its workers run"},
                      "failed", "reasons");
}

TEST(a_forged_receipt_fails_the_ledgers_audit_and_is_not_replayed)
{
    struct tamper receipt = NOTE(NOTE_REPORT, 0, 4);
    receipt.trigger = MSG_MSI_DONE;
    receipt.field = 3 * WORD_BYTES;
    receipt.replaces = 0x7f;
    assert_outcome((struct lie){receipt, "thread 4 acknowledged more transfers than it had to do"},
                   "violation", "reasons");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_impossible_frame_costs_its_cn_the_link_and_the_run_goes_on),
        cmocka_unit_test(an_impossible_frame_from_an_mn_ends_the_run_with_a_report),
        cmocka_unit_test(what_only_its_receiver_can_know_to_be_wrong_ends_the_run_with_a_report),
        cmocka_unit_test(a_cn_that_claims_to_be_done_too_soon_is_reported),
        cmocka_unit_test(a_forged_receipt_fails_the_ledgers_audit_and_is_not_replayed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
