#include "switch_daemon/fabric/fabric.h"
#include "tests/unit/settings.h"

static struct fabric fabric;

/* One way takes 100ns, and each byte 1ns on the wire. */
static void build(const char *jitter, const char *seed)
{
    struct config config =
        CONFIG_WITH("fabric.bandwidth", "1GB/s", "fabric.jitter", jitter, "run.seed", seed);
    fabric_init(&fabric, &config);
}

static void post(enum msg_type type, unsigned src, unsigned dst, uint64_t time_ns, uint32_t seq)
{
    struct msg msg = {.time_ps = time_ns * PS_PER_NS, .type = type, .src = src, .dst = dst};
    msg.seq = seq;
    fabric_send(&fabric, &msg);
}

static void depart_all(void)
{
    for (unsigned id = 0; id < NODE_IDS; id++) {
        fabric_depart(&fabric, id, NEVER);
    }
}

static void assert_arrives(unsigned dst, uint32_t seq, uint64_t time_ns)
{
    struct msg msg;
    uint64_t sent_ps;
    assert_int_equal(fabric_next_arrival_ps(&fabric, dst), time_ns * PS_PER_NS);
    fabric_arrive(&fabric, dst, &msg, &sent_ps);
    assert_int_equal(msg.seq, seq);
    assert_int_equal(msg.time_ps, time_ns * PS_PER_NS);
}

TEST(a_message_takes_half_a_round_trip_and_its_time_on_the_wire)
{
    build("0ns", "1");
    post(MSG_MEM_RD, 0, FIRST_MN, 1000, 1);
    post(MSG_MEM_WR, 0, FIRST_MN, 2000, 2);
    fabric_depart(&fabric, 0, 2000 * PS_PER_NS);
    assert_arrives(FIRST_MN, 1, 1000 + 100 + 16);
    assert_int_equal(fabric_next_arrival_ps(&fabric, FIRST_MN), NEVER);
    assert_int_equal(fabric_next_departure_ps(&fabric, 0), 2000 * PS_PER_NS);
    depart_all();
    assert_arrives(FIRST_MN, 2, 2000 + 100 + 80);
    assert_int_equal(fabric.in_flight, 0);
    fabric_free(&fabric);
}

TEST(messages_queue_for_their_senders_port_in_the_order_of_their_times)
{
    build("0ns", "1");
    post(MSG_VAL, 0, 3, 1, 3);
    post(MSG_VAL, 0, 1, 0, 1);
    post(MSG_VAL, 0, 2, 0, 2);
    depart_all();
    assert_arrives(1, 1, 116);
    assert_arrives(2, 2, 132);
    assert_arrives(3, 3, 148);
    fabric_free(&fabric);
}

TEST(messages_queue_for_their_receivers_port_in_the_order_of_their_senders)
{
    build("0ns", "1");
    for (unsigned cn = 3; cn-- > 0;) {
        post(MSG_MEM_WR, cn, FIRST_MN, 0, cn);
    }
    depart_all();
    for (unsigned cn = 0; cn < 3; cn++) {
        assert_arrives(FIRST_MN, cn, 180 + 80 * cn);
    }
    fabric_free(&fabric);
}

TEST(a_reset_drops_what_goes_to_a_port_and_not_what_comes_from_it)
{
    build("0ns", "1");
    post(MSG_VAL, 0, 1, 0, 1);
    depart_all();
    post(MSG_VAL, 0, 1, 50, 2);
    post(MSG_VAL, 1, 0, 50, 3);
    fabric_reset_port(&fabric, 1);
    post(MSG_VAL, 0, 1, 500, 4);
    depart_all();
    assert_arrives(0, 3, 166);
    assert_arrives(1, 4, 616);
    assert_int_equal(fabric.in_flight, 0);
    fabric_free(&fabric);
}

TEST(jitter_is_uniform_up_to_its_setting)
{
    enum {
        MESSAGES = 2000
    };
    build("400ns", "1");
    uint64_t total_ps = 0;
    for (uint64_t i = 0; i < MESSAGES; i++) {
        struct msg msg;
        uint64_t sent_ps;
        post(MSG_VAL, 0, 1, i * 1000, 0);
        depart_all();
        fabric_arrive(&fabric, 1, &msg, &sent_ps);
        assert_in_range(msg.time_ps - sent_ps, 116 * PS_PER_NS, 516 * PS_PER_NS);
        total_ps += msg.time_ps - sent_ps;
    }
    assert_in_range(total_ps / MESSAGES / PS_PER_NS, 306, 326);
    assert_in_range(fabric.slot_capacity, 1, 64); /* slots are used again */
    fabric_free(&fabric);
}

/* The order in which sixteen messages arrive, as a hex digit for each. */
static uint64_t arrival_order(const char *jitter, const char *seed)
{
    build(jitter, seed);
    for (uint32_t seq = 0; seq < 16; seq++) {
        post(MSG_VAL, 0, 1, 0, seq);
    }
    depart_all();
    uint64_t order = 0;
    while (fabric.in_flight > 0) {
        struct msg msg;
        uint64_t sent_ps;
        fabric_arrive(&fabric, 1, &msg, &sent_ps);
        order = order << 4 | msg.seq;
    }
    fabric_free(&fabric);
    return order;
}

TEST(jitter_reorders_as_the_seed_says)
{
    assert_int_equal(arrival_order("0ns", "1"), 0x0123456789abcdef);
    assert_int_not_equal(arrival_order("1us", "1"), 0x0123456789abcdef);
    assert_int_equal(arrival_order("1us", "1"), arrival_order("1us", "1"));
    assert_int_not_equal(arrival_order("1us", "1"), arrival_order("1us", "2"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_takes_half_a_round_trip_and_its_time_on_the_wire),
        cmocka_unit_test(messages_queue_for_their_senders_port_in_the_order_of_their_times),
        cmocka_unit_test(messages_queue_for_their_receivers_port_in_the_order_of_their_senders),
        cmocka_unit_test(a_reset_drops_what_goes_to_a_port_and_not_what_comes_from_it),
        cmocka_unit_test(jitter_is_uniform_up_to_its_setting),
        cmocka_unit_test(jitter_reorders_as_the_seed_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
