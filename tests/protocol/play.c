#include "tests/protocol/play.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnode/config/options.h"
#include "libreplog/placement.h"
#include "tools/common/words.h"
#include "tools/engine/memory_run.h"

struct sighting {
    uint64_t sent_ps;
    struct msg msg;
};

struct stage {
    const struct play *play;
    struct memory_run run;
    struct outcome outcome;
    struct sighting *seen;
    size_t seen_count;
    size_t seen_capacity;
};

/* A workload's `prepare` has no other way to be told. */
static const struct play *current_play;

static void *prepare(struct recxl_plan *plan)
{
    plan->heap_end += (uint64_t)HEAP_LINES * LINE_BYTES;
    return (void *)current_play;
}

static void setup(void *state, struct recxl_setup *image)
{
    (void)state;
    uint8_t line[LINE_BYTES];
    memset(line, (uint8_t)FIRST_VALUE, sizeof line);
    for (uint32_t i = 0; i < HEAP_LINES; i++) {
        recxl_setup_write(image, RECXL_HEAP_START + line_address(i), line, sizeof line);
    }
}

static void work(void *state, struct recxl_worker *worker)
{
    const struct play *play = state;
    if (recxl_thread(worker) < PLAY_THREADS && play->threads[recxl_thread(worker)] != NULL) {
        play->threads[recxl_thread(worker)](worker);
    }
    recxl_sleep_until(worker, play->lasts_us * PS_PER_US);
}

static void finish(void *state, struct recxl_worker *worker)
{
    const struct play *play = state;
    if (play->finish != NULL) {
        play->finish(worker);
    }
}

static void destroy(void *state)
{
    (void)state;
}

static void on_uplink(void *context, struct frame *up)
{
    const struct hold *hold = &((struct stage *)context)->play->hold;
    for (size_t i = 0; i < up->msg_count; i++) {
        struct msg *msg = &up->msgs[i];
        if (msg->opcode == hold->type && msg->src == hold->src &&
            msg->time_ps < hold->sent_before_ns * PS_PER_NS &&
            !(hold->first_only && msg->seq != 0)) {
            msg->time_ps += hold->delay_ns * PS_PER_NS;
        }
    }
}

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    buffer_append(&((struct stage *)context)->outcome.output, bytes, size);
}

static void on_trace(void *context, const struct msg *msg, uint64_t sent_ps)
{
    struct stage *stage = context;
    stage->seen =
        mem_grow(stage->seen, &stage->seen_capacity, stage->seen_count + 1, sizeof *stage->seen);
    size_t at = stage->seen_count++;
    for (; at > 0 && stage->seen[at - 1].sent_ps > sent_ps; at--) {
        stage->seen[at] = stage->seen[at - 1];
    }
    stage->seen[at] = (struct sighting){sent_ps, *msg};
}

static void write_trace(struct stage *stage)
{
    struct outcome *outcome = &stage->outcome;
    uint64_t end_ps = result_time_ps(outcome->result, "model_time_ns");
    uint64_t types = 0;
    for (size_t i = 0; i < stage->seen_count && stage->seen[i].sent_ps <= end_ps; i++) {
        const struct msg *msg = &stage->seen[i].msg;
        buffer_printf(&outcome->trace, "%4" PRIu64 " %s > %s %s\n",
                      stage->seen[i].sent_ps / PS_PER_NS, node_name(msg->src).text,
                      node_name(msg->dst).text, msg_name(msg->opcode));
        if (!has_bit(types, msg->opcode)) {
            buffer_printf(&outcome->order, "%s%s", types == 0 ? "" : " ", msg_name(msg->opcode));
            types |= bit(msg->opcode);
        }
    }
}

struct outcome play_run(const struct play *play)
{
    static const struct recxl_workload WORKLOAD = {.name = "play",
                                                   .prepare = prepare,
                                                   .setup = setup,
                                                   .work = work,
                                                   .finish = finish,
                                                   .destroy = destroy};
    struct stage stage = {.play = play};
    struct options options;
    struct error error;
    struct words argv = {0};
    words_add_split(&argv, "run --cns 4 --mns 1 --cores 1 --replicas 2 --set check.loads=on");
    words_add_split(&argv, play->options);
    const struct inproc_spec spec = {
        .config = &options.config,
        .workload = &WORKLOAD,
        .properties = &options.properties,
        .listener = {.context = &stage, .output = on_output, .trace = on_trace},
        .uplink = on_uplink,
    };
    current_play = play;
    if (!options_parse(&options, (int)argv.count, argv.items, NULL, &error) ||
        !memory_run_start(&stage.run, spec, &error)) {
        bug(__FILE__, __LINE__, error.text);
    }
    while (inproc_step(stage.run.inproc)) {
    }
    stage.outcome.result = memory_run_result(&stage.run);
    write_trace(&stage);
    memory_run_free(&stage.run);
    options_free(&options);
    free(stage.seen);
    words_free(&argv);
    return stage.outcome;
}

void outcome_free(struct outcome *outcome)
{
    json_decref(outcome->result);
    buffer_free(&outcome->output);
    buffer_free(&outcome->trace);
    buffer_free(&outcome->order);
}

recxl_addr logged_by(unsigned cn_a, unsigned cn_b, unsigned n)
{
    struct placement placement;
    placement_init(&placement, 0, low_bits(PLAY_THREADS), 2);
    for (uint32_t line = line_of(RECXL_HEAP_START);; line++) {
        ASSERT(line < line_of(RECXL_HEAP_START) + HEAP_LINES);
        if (placement_group(&placement, line) == (bit(cn_a) | bit(cn_b)) && n-- == 0) {
            return line_address(line);
        }
    }
}
