#include "libreplog/intake.h"
#include "tests/unit/settings.h"

enum {
    LINE_ENTRY_BYTES = LINE_WORDS * LOG_ENTRY_BYTES
};

/* Two CNs of two cores. SRAM holds two whole lines, and the log ten, of which four are reserved. */
static struct {
    struct config config;
    struct frame up;
    struct port port;
    struct dram_log log;
    struct intake intake;
} rig;

static int set_up(void **state)
{
    (void)state;
    rig.config = CONFIG_WITH("cluster.cns", "2", "cluster.cores", "2", "log.sram_size", "320B",
                             "log.dram_size", "1600B");
    port_init(&rig.port, &rig.config, 0, NULL);
    port_open(&rig.port, &(struct frame){0}, &rig.up);
    intake_init(&rig.intake, &rig.port, &rig.config, &rig.log, 0);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    intake_free(&rig.intake);
    dram_log_free(&rig.log);
    frame_free(&rig.up);
    return 0;
}

/* Each core writes a line of its own: that with the core's number. */
static void repl(unsigned core, uint32_t seq)
{
    struct msg msg = {.opcode = MSG_REPL, .src = 1, .core = core, .line = core, .seq = seq};
    msg.tag = 100 + seq;
    msg.mask = WHOLE_LINE;
    intake_repl(&rig.intake, &msg);
}

static void val(unsigned core, uint32_t seq, uint32_t stamp)
{
    struct msg msg = {.opcode = MSG_VAL, .src = 1, .core = core, .line = core, .seq = seq};
    msg.stamp = stamp;
    msg.version = seq + 1;
    intake_stamped(&rig.intake, &msg);
}

static void stamped(enum msg_type type, uint32_t stamp, uint32_t tag)
{
    intake_stamped(&rig.intake,
                   &(struct msg){.opcode = type, .src = 1, .stamp = stamp, .tag = tag});
}

/* `expected` lists a period's commits as "line:version". */
static void assert_logged(uint32_t age, const char *expected)
{
    struct buffer text = {0};
    struct commit commit;
    for (size_t cursor = 0; entries_next(dram_log_period(&rig.log, age), &cursor, &commit);) {
        buffer_printf(&text, "%s%u:%u", text.size > 0 ? " " : "", commit.line,
                      (unsigned)commit.version);
    }
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
}

static void assert_rejected(const char *why)
{
    struct note note;
    size_t cursor = 0;
    assert_true(notes_next(&rig.up.notes, &cursor, &note));
    assert_int_equal(note.kind, NOTE_FAULT);
    assert_non_null(memmem(note.bytes, note.size, why, strlen(why)));
    frame_clear(&rig.up);
}

TEST(a_repl_is_acknowledged_at_once_and_logged_only_by_its_val)
{
    repl(1, 0);
    assert_int_equal(rig.up.msg_count, 1);
    const struct msg *ack = &rig.up.msgs[0];
    assert_int_equal(ack->opcode, MSG_REPL_ACK);
    assert_int_equal(ack->dst, 1);
    assert_int_equal(ack->core, 1);
    assert_int_equal(ack->tag, 100);
    assert_logged(0, "");
    val(1, 0, 0);
    assert_logged(0, "1:1");
    assert_int_equal(rig.intake.sram_bytes, 0);
}

TEST(vals_enter_the_log_in_timestamp_order)
{
    repl(0, 1);
    repl(1, 0);
    repl(0, 0);
    val(0, 1, 2);
    val(0, 0, 1);
    assert_logged(0, "");
    val(1, 0, 0);
    assert_logged(0, "1:1 0:1 0:2");
}

TEST(marks_and_flushes_wait_for_the_vals_before_them)
{
    repl(0, 0);
    repl(0, 1);
    stamped(MSG_LOG_FLUSH, 3, 9);
    val(0, 1, 2);
    stamped(MSG_DUMP_MARK, 1, 0);
    assert_int_equal(rig.intake.sources[1].period, 0);
    assert_int_equal(rig.intake.sources[1].flush_epoch, 0);
    val(0, 0, 0);
    assert_logged(0, "0:1");
    assert_logged(1, "0:2");
    assert_int_equal(rig.intake.sources[1].flush_epoch, 9);
}

TEST(a_full_sram_spills_at_the_latency_of_dram)
{
    for (uint32_t seq = 0; seq < 3; seq++) {
        repl(0, seq);
    }
    /* One REPL starts every 2ns cycle. */
    assert_int_equal(rig.up.msgs[0].time_ps, 4 * PS_PER_NS);
    assert_int_equal(rig.up.msgs[1].time_ps, (2 + 4) * PS_PER_NS);
    assert_int_equal(rig.up.msgs[2].time_ps, (4 + 45) * PS_PER_NS);
    assert_int_equal(rig.port.counters[COUNTER_SPILLS], 1);

    val(0, 0, 0);
    repl(0, 3);
    assert_int_equal(rig.port.counters[COUNTER_SPILLS], 1);
    assert_int_equal(rig.port.counters[COUNTER_SRAM_PEAK_BYTES], 2 * LINE_ENTRY_BYTES);
}

TEST(younger_repls_leave_room_for_each_cores_oldest)
{
    for (uint32_t seq = 1; seq <= 7; seq++) {
        repl(0, seq);
    }
    assert_int_equal(rig.up.msg_count, 6);
    assert_int_equal(rig.port.counters[COUNTER_PUSHBACKS], 1);
    repl(0, 0);
    repl(1, 0);
    assert_int_equal(rig.up.msg_count, 8);
    assert_int_equal(rig.port.counters[COUNTER_PUSHBACKS], 1);
}

TEST(a_full_log_pushes_back_until_a_period_is_dropped)
{
    for (uint32_t seq = 0; seq < 10; seq++) {
        assert_int_equal(intake_nearly_full(&rig.intake), seq >= 5);
        repl(0, seq);
        val(0, seq, seq);
    }
    frame_clear(&rig.up);
    repl(0, 10);
    stamped(MSG_DUMP_MARK, 10, 0);
    intake_retry(&rig.intake);
    assert_int_equal(rig.up.msg_count, 0);

    dram_log_drop_oldest(&rig.log);
    intake_retry(&rig.intake);
    assert_int_equal(rig.up.msg_count, 1);
    val(0, 10, 11);
    assert_logged(0, "0:11");
    assert_int_equal(rig.port.counters[COUNTER_LOG_PEAK_BYTES], rig.config.log.dram_bytes);
}

TEST(messages_out_of_place_are_reported_and_not_logged)
{
    repl(0, 0);
    repl(0, 0);
    assert_rejected("sequence number is used");
    val(1, 0, 0);
    assert_rejected("has no logged REPL");
    val(0, 0, 0);
    assert_rejected("timestamp is used");
    for (uint32_t stamp = 1; stamp <= OPEN_PERIODS; stamp++) {
        assert_int_equal(rig.up.notes.size, 0);
        stamped(MSG_DUMP_MARK, stamp, 0);
    }
    assert_rejected("a mark comes too early");
    assert_int_equal(rig.log.bytes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_repl_is_acknowledged_at_once_and_logged_only_by_its_val,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(vals_enter_the_log_in_timestamp_order, set_up, tear_down),
        cmocka_unit_test_setup_teardown(marks_and_flushes_wait_for_the_vals_before_them, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_full_sram_spills_at_the_latency_of_dram, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(younger_repls_leave_room_for_each_cores_oldest, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_full_log_pushes_back_until_a_period_is_dropped, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(messages_out_of_place_are_reported_and_not_logged, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
