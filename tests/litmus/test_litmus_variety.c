/* Runs differ in the ways that bring out rare states, and the states come from the cluster. */
#include <inttypes.h>
#include <stdlib.h>

#include "libnode/model_time.h"
#include "tests/litmus/support.h"
#include "tools/recxl/litmus/cluster_choice.h"
#include "tools/recxl/litmus/launch.h"
#include "tools/recxl/litmus/preview.h"
#include "workloads/litmus/batch.h"

static const char SB[] = "X86 SB {} P0 | P1; MOV [x],1 | MOV [y],1; MOV EAX,[y] | MOV EAX,[x];"
                         "exists 0:EAX=0 /\\ 1:EAX=0";

/* P0 can have three stores in its buffer, two of them to one location. */
static const char DEEP[] = "X86 deep { 2:EBX=7; } P0 | P1 | P2;"
                           "MOV [x],1   | MOV EAX,[x] | MOV [z],1    ;"
                           "MOV [x],2   | MOV EBX,[y] | XCHG [y],EBX ;"
                           "MOV [y],1   | MOV ECX,[x] | MOV EAX,[x]  ;"
                           "MOV EAX,[z] |             |              ;"
                           "locations [0:EAX; 1:EAX; 1:EBX; 1:ECX; 2:EAX; 2:EBX; y]";

TEST(store_buffering_shows_without_steering)
{
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        char *options = mem_printf("--runs 200 --steer off --protocol %s", PROTOCOLS[i]);
        const char *outcome = outcome_with(keep(options, free), SB);
        assert_contains(outcome, "States 4\n0:EAX=0; 1:EAX=0;\n");
        assert_contains(outcome, "Observation SB Sometimes");
    }
}

TEST(store_buffering_shows_within_one_cn)
{
    assert_contains(outcome_with("--runs 40 --cns 1", SB), "States 4\n");
}

/* With one entry and no merging, a store cannot wait behind another, and steering cannot make it.
 */
TEST(a_smaller_store_buffer_shows_fewer_states)
{
    static const char TEXT[] = "X86 t {} P0 | P1; MOV [x],1 | MOV [y],1; MOV [a],1 | MOV [b],1;"
                               "MOV EAX,[y] | MOV EAX,[x]; exists 0:EAX=0 /\\ 1:EAX=0";
    assert_contains(outcome_with("--set core.coalescing=off", TEXT), "t Sometimes");
    assert_contains(outcome_with("--set core.coalescing=off --set core.store_buffer=1", TEXT),
                    "t Never");
}

static void assert_steering_is_exact(const struct litmus_test *test, const char *protocol,
                                     unsigned variant, const char *orders, const char *previews)
{
    struct litmus_request request;
    struct config config;
    struct properties properties = {0};
    struct error error;
    char *argv[] = {"litmus", "--engine=inproc", "--protocol", (char *)protocol, "t.litmus", NULL};
    assert_true(litmus_request_parse(&request, COUNT_OF(argv) - 1, argv, &error));
    assert_true(cluster_choose(&request, test, variant, &config, &properties, &error));
    properties_set(&properties, "test", DEEP, "here");
    properties_set(&properties, "orders", orders, "here");

    struct buffer output = {0};
    struct cluster_spec spec = {.config = &config, .properties = &properties};
    json_t *result = litmus_launch(spec, &output, &error);
    assert_string_equal(json_string_value(json_object_get(result, "verdict")), "consistent");
    assert_string_equal(buffer_text(&output), previews);
    json_decref(result);
    buffer_free(&output);
    properties_free(&properties);
    options_free(&request.options);
}

TEST(each_steered_run_ends_as_on_a_flat_tso_memory)
{
    const struct litmus_test *test = parsed(DEEP);
    struct orders orders = orders_choose(test, 1, LITMUS_MAX_BATCH, false);
    assert_true(orders.count > 100);
    struct buffer seeds = {0};
    struct buffer previews = {0};
    for (size_t i = 0; i < orders.count; i++) {
        struct state preview;
        order_preview(test, orders.seeds[i], &preview);
        buffer_printf(&seeds, "%" PRIu64 " ", orders.seeds[i]);
        for (unsigned observable = 0; observable < test->observable_count; observable++) {
            buffer_printf(&previews, "%" PRIx64 " ", preview.values[observable]);
        }
        buffer_printf(&previews, "\n");
    }
    for (unsigned i = 0; i < COUNT_OF(PROTOCOLS) * CLUSTER_VARIANTS; i++) {
        assert_steering_is_exact(test, PROTOCOLS[i / CLUSTER_VARIANTS], i % CLUSTER_VARIANTS,
                                 buffer_text(&seeds), buffer_text(&previews));
    }
    buffer_free(&seeds);
    buffer_free(&previews);
    free(orders.seeds);
}

static struct batch batch_of(const char *text)
{
    return (struct batch){
        .test = (struct litmus_test *)parsed(text),
        .cns = 4,
        .cores = 4,
        .step_ps = PS_PER_US,
        .first_kill_ps = NEVER,
    };
}

TEST(threads_and_locations_are_together_or_apart)
{
    struct batch batch = batch_of(SB);
    uint64_t kinds = 0;
    for (unsigned run = 0; run < 100; run++) {
        struct layout layout;
        batch_lay_out(&batch, run, &layout);
        assert_int_not_equal(layout.workers[0], layout.workers[1]);
        bool one_cn = layout.workers[0] % batch.cns == layout.workers[1] % batch.cns;
        bool one_line = line_of(layout.addresses[0]) == line_of(layout.addresses[1]);
        kinds |= bit(2 * one_cn + one_line);
    }
    assert_int_equal(kinds, low_bits(4));
}

TEST(a_line_starts_cold_shared_or_dirty_and_either_thread_starts_first)
{
    struct batch batch = batch_of(SB);
    uint64_t kinds = 0;
    for (unsigned run = 0; run < 200; run++) {
        struct timetable first;
        struct timetable second;
        batch_timetable(&batch, run, 0, &first);
        batch_timetable(&batch, run, 1, &second);
        unsigned readers = has_bit(first.reads, 0) + has_bit(second.reads, 0);
        bool dirty = has_bit(first.dirties | second.dirties, 0);
        kinds |= bit(2 * (dirty ? 3 : readers) + (first.at_ps[0] < second.at_ps[0]));
    }
    assert_int_equal(kinds, low_bits(8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(store_buffering_shows_without_steering),
        PROCESS_TEST(store_buffering_shows_within_one_cn),
        PROCESS_TEST(a_smaller_store_buffer_shows_fewer_states),
        PROCESS_TEST(each_steered_run_ends_as_on_a_flat_tso_memory),
        PROCESS_TEST(threads_and_locations_are_together_or_apart),
        PROCESS_TEST(a_line_starts_cold_shared_or_dirty_and_either_thread_starts_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
