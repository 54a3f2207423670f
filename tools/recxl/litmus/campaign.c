#include "tools/recxl/litmus/campaign.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"
#include "libnode/rng.h"
#include "tools/engine/result.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/litmus/cluster_choice.h"
#include "tools/recxl/litmus/launch.h"
#include "tools/recxl/litmus/preview.h"
#include "workloads/litmus/litmus.h"

enum {
    MAX_STATES = 20000
};

/* Runs `first_run` to `end_run` - 1, on one cluster. */
struct batch_of_runs {
    uint64_t index;
    uint64_t first_run;
    uint64_t end_run;
    unsigned variant;
};

bool campaign_open(struct campaign *campaign, const char *path, struct error *error)
{
    *campaign = (struct campaign){.path = path};
    if (text_file_load(path, &campaign->text, error)) {
        campaign->test = litmus_parse(path, buffer_text(&campaign->text), error);
    }
    if (campaign->test != NULL) {
        states_init(&campaign->states, campaign->test);
    }
    return campaign->test != NULL;
}

void campaign_free(struct campaign *campaign)
{
    states_free(&campaign->states);
    litmus_free(campaign->test);
    buffer_free(&campaign->text);
}

/* Every other run is steered, through each of the orders in turn. */
static void set_orders(struct properties *properties, const struct orders *orders,
                       struct batch_of_runs batch)
{
    struct buffer text = {0};
    for (uint64_t run = batch.first_run; run < batch.end_run; run++) {
        bool steered = orders->count > 0 && run % 2 == 0;
        buffer_printf(&text, "%" PRIu64 " ", steered ? orders->seeds[run / 2 % orders->count] : 0);
    }
    properties_set(properties, "orders", buffer_text(&text), "litmus");
    buffer_free(&text);
}

/* Returns what follows the line. */
static const char *take_state(struct campaign *campaign, const char *line)
{
    struct state state = {0};
    for (unsigned i = 0; i < campaign->test->observable_count; i++) {
        if (strncmp(line, LITMUS_LOST, strlen(LITMUS_LOST)) == 0) {
            state.lost |= bit(i);
        } else {
            state.values[i] = strtoull(line, NULL, 16);
        }
        line += strcspn(line, " \n");
        line += *line == ' ';
    }
    states_add(&campaign->states, &state);
    return line + (*line != '\0');
}

static bool take_states(struct campaign *campaign, const char *output, struct error *error)
{
    if (strncmp(output, LITMUS_STRAY, strlen(LITMUS_STRAY)) == 0) {
        return error_set(error,
                         "%s:%lu: the address in the register is not that of a location; give it "
                         "one in the initial state, as in 0:%s=x",
                         campaign->path, strtoul(output + strlen(LITMUS_STRAY), NULL, 10),
                         register_name(campaign->test->dialect, ACCUMULATOR));
    }
    while (*output != '\0') {
        output = take_state(campaign, output);
    }
    return campaign->states.count <= MAX_STATES ||
           error_set(error, "%s: more final states than the limit of %d; pass fewer --runs",
                     campaign->path, MAX_STATES);
}

static void describe(const json_t *result, size_t most_reasons, struct error *error)
{
    const json_t *reasons = json_object_get(result, "reasons");
    struct buffer text = {0};
    buffer_printf(&text, "%s", result_text(result, "verdict"));
    for (size_t i = 0; i < min_u64(json_array_size(reasons), most_reasons); i++) {
        buffer_printf(&text, "%s %s", i == 0 ? ":" : ";",
                      json_string_value(json_array_get(reasons, i)));
    }
    error_set(error, "%s", buffer_text(&text));
    buffer_free(&text);
}

static enum exit_status take_result(struct campaign *campaign, const json_t *result,
                                    const char *output, struct error *error)
{
    enum exit_status status = verdict_exit_status(verdict_of(result));
    if (status == EXIT_CLUSTER_FAILED) {
        describe(result, SIZE_MAX, error);
        error_prefix(error, "%s: a cluster ended as ", campaign->path);
        return status;
    }
    if (status == EXIT_CHECK_FAILED && campaign->faulty_clusters++ == 0) {
        describe(result, 1, &campaign->first_fault);
    }
    campaign->clusters++;
    campaign->runs_with_death += json_array_size(json_object_get(result, "recoveries")) > 0;
    return take_states(campaign, output, error) ? EXIT_OK : EXIT_BAD_INPUT;
}

static enum exit_status run_batch(struct campaign *campaign, const struct litmus_request *request,
                                  const struct orders *orders, struct batch_of_runs batch,
                                  struct error *error)
{
    struct config config;
    struct properties properties = {0};
    struct buffer output = {0};
    json_t *result = NULL;
    if (cluster_choose(request, campaign->test, batch.variant, &config, &properties, error)) {
        config.run.seed = rng_seeded(config.run.seed, batch.index).state;
        properties_set(&properties, "test", buffer_text(&campaign->text), "litmus");
        set_orders(&properties, orders, batch);
        struct cluster_spec spec = {&config, .properties = &properties};
        result = litmus_launch(spec, &output, error);
    }
    enum exit_status status = EXIT_BAD_INPUT;
    if (result == NULL) {
        error_prefix(error, "%s: ", campaign->path);
    } else {
        status = take_result(campaign, result, buffer_text(&output), error);
    }
    json_decref(result);
    buffer_free(&output);
    properties_free(&properties);
    return status;
}

/* Each variant of the cluster gets an equal share. A CN dies only once, so a kill ends a batch. */
static uint64_t count_batches(const struct litmus_request *request)
{
    uint64_t round = (uint64_t)CLUSTER_VARIANTS * LITMUS_MAX_BATCH;
    uint64_t rounds = (request->runs + round - 1) / round;
    return litmus_request_kills(request) ? request->runs
                                         : min_u64(request->runs, rounds * CLUSTER_VARIANTS);
}

enum exit_status campaign_run(struct campaign *campaign, const struct litmus_request *request,
                              struct error *error)
{
    bool kills = litmus_request_kills(request);
    struct orders orders = {0};
    if (request->steer) {
        orders = orders_choose(campaign->test, request->options.config.run.seed,
                               min_u64((request->runs + 1) / 2, MAX_STATES), kills);
    }
    uint64_t batches = count_batches(request);
    /* With one run a batch, every order has its turn before the variant changes. */
    uint64_t batches_per_variant = kills ? 2 * max_u64(orders.count, 1) : 1;
    enum exit_status status = EXIT_OK;
    for (uint64_t index = 0; index < batches && status == EXIT_OK; index++) {
        struct batch_of_runs batch = {
            .index = index,
            .first_run = request->runs * index / batches,
            .end_run = request->runs * (index + 1) / batches,
            .variant = index / batches_per_variant % CLUSTER_VARIANTS,
        };
        status = run_batch(campaign, request, &orders, batch, error);
    }
    free(orders.seeds);
    return status;
}
