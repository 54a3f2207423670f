#include "tools/recxl/torture/trial.h"

#include <inttypes.h>

#include "libnode/config/options.h"
#include "tools/common/words.h"
#include "tools/engine/memory_run.h"
#include "tools/recxl/torture/judge.h"
#include "workloads/workloads.h"

enum {
    MAX_STEPS = 2000000, /* far more windows than any scenario needs, unless it goes in circles */
};

struct trial {
    struct words argv;
    struct options options;
    struct memory_run run;
    struct coverage *coverage;
    struct record *record;
    bool is_over;
};

static void record_moment(struct record *record, unsigned id, uint64_t time_ps)
{
    if (is_cn(id)) {
        *MEM_PUSH(record->moments, record->moment_count, record->moment_capacity) =
            (struct moment){time_ps, id};
    }
}

/* Whoever was in a grant's way has answered in an earlier window, so this is exact. */
static void check_single_writer(struct trial *trial, const struct msg *grant)
{
    enum line_state conflict = grant->opcode == MSG_CMP_E ? STATE_S : STATE_EW;
    for (unsigned cn = 0; cn < trial->options.config.cluster.cns; cn++) {
        const struct node *node = inproc_node(trial->run.inproc, cn);
        if (cn != grant->dst && node != NULL && cn_line_state(node, grant->line) >= conflict) {
            switch_abort(inproc_switch(trial->run.inproc),
                         "cn%u gets %s for 0x%" PRIx64 " while cn%u has it in state %s", grant->dst,
                         msg_name(grant->opcode), line_address(grant->line), cn,
                         line_state_name(cn_line_state(node, grant->line)));
        }
    }
}

static void on_trace(void *context, const struct msg *msg, uint64_t sent_ps)
{
    struct trial *trial = context;
    if (msg->opcode == MSG_CMP_E || msg->opcode == MSG_CMP_S) {
        check_single_writer(trial, msg);
    }
    if (trial->record != NULL && switch_phase(inproc_switch(trial->run.inproc)) == PHASE_RUNNING) {
        record_moment(trial->record, msg->src, sent_ps);
        record_moment(trial->record, msg->dst, msg->time_ps);
    }
}

static void on_scheduled_kill(void *context, const struct fault *kill)
{
    struct trial *trial = context;
    trial->coverage->died_at[kill->type] += kill->count > 0;
}

static void on_cn_end(void *context, const struct node *node)
{
    struct trial *trial = context;
    coverage_add_cn(trial->coverage, cn_coverage(node));
    trial->coverage->died_in_step[cn_recovery_step(node)] += !trial->is_over;
}

static void kill_from_outside(struct trial *trial, const struct outside_kill *kill,
                              uint64_t *steps_in_phase)
{
    struct inproc *inproc = trial->run.inproc;
    enum phase phase = switch_phase(inproc_switch(inproc));
    if (phase >= kill->phase && (*steps_in_phase)++ == kill->steps &&
        inproc_node(inproc, kill->cn) != NULL) {
        trial->coverage->died_in_phase[phase]++;
        inproc_kill(inproc, kill->cn);
    }
}

static void drive(struct trial *trial, const struct scenario *scenario)
{
    uint64_t steps_in_phase[MAX_OUTSIDE_KILLS] = {0};
    uint64_t steps = 0;
    do {
        for (unsigned i = 0; i < scenario->outside_count; i++) {
            kill_from_outside(trial, &scenario->outside[i], &steps_in_phase[i]);
        }
        if (++steps == MAX_STEPS) {
            switch_abort(inproc_switch(trial->run.inproc), "the survivors never finish");
        }
    } while (inproc_step(trial->run.inproc));
    trial->is_over = true;
    if (trial->record != NULL) {
        trial->record->cns = (unsigned)trial->options.config.cluster.cns;
        trial->record->steps = steps;
    }
}

static bool start(struct trial *trial, const char *words, struct error *error)
{
    words_add(&trial->argv, "run");
    words_add_split(&trial->argv, words);
    if (!options_parse(&trial->options, (int)trial->argv.count, trial->argv.items, NULL, error)) {
        return false;
    }
    const struct inproc_spec spec = {
        .config = &trial->options.config,
        .workload = workload_find(trial->options.config.run.workload),
        .properties = &trial->options.properties,
        .listener = {.context = trial, .trace = on_trace, .scheduled_kill = on_scheduled_kill},
        .cn_ends = on_cn_end,
    };
    return memory_run_start(&trial->run, spec, error);
}

bool trial_run(struct scenario *scenario, struct coverage *coverage, struct record *record,
               struct buffer *why)
{
    struct trial trial = {.coverage = coverage, .record = record};
    struct error error;
    bool ok = start(&trial, buffer_text(&scenario->words), &error);
    if (ok) {
        drive(&trial, scenario);
        json_t *result = memory_run_result(&trial.run);
        ok = judge_result(&trial.options.config, result, coverage, why);
        json_decref(result);
        memory_run_free(&trial.run);
    } else {
        buffer_printf(why, "the scenario is refused: %s\n", error.text);
    }
    options_free(&trial.options);
    words_free(&trial.argv);
    coverage->schedules++;
    coverage->failures += !ok;
    return ok;
}
