#include "libnode/event_queue.h"
#include "libnode/map.h"
#include "libnode/msg_fifo.h"
#include "libnode/rng.h"
#include "libreplog/seq_ring.h"
#include "tests/support/test.h"

TEST(simultaneous_events_go_by_source_then_sequence)
{
    struct event_queue queue = {0};
    event_queue_push(&queue, event_make(6, 0, 0, 0));
    event_queue_push(&queue, event_make(5, 2, 0, 1));
    event_queue_push(&queue, event_make(5, 1, UINT32_MAX, 2));
    event_queue_push(&queue, event_make(5, 1, 7, 3));
    event_queue_push(&queue, event_make(4, UINT8_MAX, 9, 4));
    assert_int_equal(event_queue_next_ps(&queue), 4);
    for (uint32_t item = 5; item-- > 0;) {
        assert_int_equal(event_item(event_queue_pop(&queue)), item);
    }
    assert_int_equal(event_queue_next_ps(&queue), NEVER);
    event_queue_free(&queue);
}

TEST(a_queue_that_grows_and_shrinks_always_gives_its_earliest_event)
{
    enum {
        SLOTS = 300
    };
    uint64_t times_ps[SLOTS] = {0}; /* 0 in a slot that is not queued */
    struct event_queue queue = {0};
    struct rng rng = rng_seeded(1, 0);
    for (unsigned step = 0; step < 20000; step++) {
        uint32_t slot = (uint32_t)rng_below(&rng, SLOTS);
        if (times_ps[slot] == 0) {
            times_ps[slot] = 1 + rng_below(&rng, 1000);
            event_queue_push(&queue, event_make(times_ps[slot], 0, step, slot));
            continue;
        }
        struct event first = event_queue_pop(&queue);
        assert_int_equal(first.time_ps, times_ps[event_item(first)]);
        times_ps[event_item(first)] = 0;
        for (unsigned i = 0; i < SLOTS; i++) {
            assert_true(times_ps[i] == 0 || times_ps[i] >= first.time_ps);
        }
    }
    event_queue_free(&queue);
}

/* A small table has probes that wrap around its end, and a large one has grown many times. */
static void compare_map_with_array(uint32_t keys)
{
    uint32_t values[2048] = {0};
    struct map map = {0};
    struct rng rng = rng_seeded(keys, 0);
    uint32_t count = 0;
    for (uint32_t step = 1; step < 40000; step++) {
        uint32_t index = (uint32_t)rng_below(&rng, keys);
        uint32_t key = (uint32_t)mix64(index);
        assert_int_equal(map_get(&map, key), values[index]);
        if (values[index] == 0) {
            map_put(&map, key, values[index] = step);
            count++;
        } else {
            map_remove(&map, key);
            values[index] = 0;
            count--;
        }
        assert_int_equal(map.count, count);
    }
    map_free(&map);
}

TEST(a_map_agrees_with_an_array)
{
    for (uint32_t keys = 8; keys <= 2048; keys *= 2) {
        compare_map_with_array(keys);
    }
}

TEST(a_fifo_keeps_its_order_and_reuses_its_room)
{
    struct msg_fifo fifo = {0};
    struct msg msg;
    uint32_t popped = 0;
    for (uint32_t pushed = 0; pushed < 10000; pushed++) {
        msg_fifo_push(&fifo)->seq = pushed;
        if (pushed >= 20) {
            assert_int_equal(msg_fifo_peek(&fifo)->seq, popped);
            assert_true(msg_fifo_pop(&fifo, &msg));
            assert_int_equal(msg.seq, popped++);
        }
    }
    assert_in_range(fifo.capacity, 20, 128);
    while (msg_fifo_pop(&fifo, &msg)) {
        assert_int_equal(msg.seq, popped++);
    }
    assert_int_equal(popped, 10000);
    assert_null(msg_fifo_peek(&fifo));
    msg_fifo_free(&fifo);
}

static uint32_t *ring_item(struct seq_ring *ring, uint32_t seq)
{
    return seq_ring_at(ring, seq, sizeof(uint32_t));
}

TEST(a_ring_keeps_its_items_as_it_grows_across_the_wrap)
{
    const uint32_t first = UINT32_MAX - 5;
    struct seq_ring ring = {.oldest = first};
    for (uint32_t i = 0; i < 100; i++) {
        *ring_item(&ring, first + i) = i + 1;
    }
    for (uint32_t i = 0; i < 100; i++) {
        assert_int_equal(*ring_item(&ring, ring.oldest), i + 1);
        seq_ring_advance(&ring, sizeof(uint32_t));
    }
    for (uint32_t i = 0; i < ring.capacity; i++) {
        assert_int_equal(*ring_item(&ring, ring.oldest + i), 0);
    }
    seq_ring_free(&ring);
}

TEST(a_ring_refuses_numbers_that_are_past_or_too_far_ahead)
{
    struct seq_ring ring = {.oldest = 10};
    assert_null(ring_item(&ring, 9));
    assert_null(ring_item(&ring, 10 + MAX_SEQ_AHEAD));
    assert_non_null(ring_item(&ring, 9 + MAX_SEQ_AHEAD));
    seq_ring_free(&ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simultaneous_events_go_by_source_then_sequence),
        cmocka_unit_test(a_queue_that_grows_and_shrinks_always_gives_its_earliest_event),
        cmocka_unit_test(a_map_agrees_with_an_array),
        cmocka_unit_test(a_fifo_keeps_its_order_and_reuses_its_room),
        cmocka_unit_test(a_ring_keeps_its_items_as_it_grows_across_the_wrap),
        cmocka_unit_test(a_ring_refuses_numbers_that_are_past_or_too_far_ahead),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
