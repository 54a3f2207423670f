#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tools/recxl/commands.h"
#include "tools/recxl/litmus/campaign.h"
#include "tools/recxl/litmus/herd_log.h"

struct session {
    struct litmus_request request;
    struct herd_log log;
    enum exit_status status; /* the highest so far */

    /* Of the comparisons with a log. */
    size_t compared_tests;
    size_t listed_states;
    size_t seen_states; /* of those listed */
    size_t unlisted_states;
};

static void print_help(void)
{
    printf(
        "usage: recxl litmus [OPTION]... FILE...\n"
        "\n"
        "Runs herd's X86 and X86_64 litmus tests on the emulated cluster, through its store\n"
        "buffers, caches and replication, and lists the final states that it sees. Start times,\n"
        "jitter, placement and cache contents vary from run to run.\n"
        "\n"
        "Options:\n"
        "  --runs N              runs of each test (default %d, or %d with --kill)\n"
        "  --expected [LOG]      fail on a state that herd's log does not list; without LOG,\n"
        "                        that of NAME.litmus is NAME.expected\n"
        "  --kill P0             crash litmus: kill that thread's CN at some point of each run,\n"
        "                        and list what the survivors see; repeatable. Also cn2, and the\n"
        "                        faults of `recxl run`, such as cn0@50us or cn0@VAL:2\n"
        "  --steer on|off        time half of the runs so that rare orders occur (default on)\n"
        "  --protocol NAME       any that `recxl run --help` lists (default proactive)\n"
        "  --engine NAME         daemons (default) or inproc, which is far quicker\n"
        "  --cns N               put thread i on CN i mod N (default: placements vary)\n"
        "  --seed N              seed of every random choice (default 1)\n"
        "  -h, --help            show this help\n"
        "--mns, --cores, --replicas, --placement, --clock, --transport, --restart, --check,\n"
        "--config and --set are as in `recxl run`.\n"
        "\n"
        "Exit status, the highest of any file: 0 nothing was wrong, 1 a state is not in the log\n"
        "or a store was lost, 2 bad usage or input, 3 a cluster failed or got stuck.\n"
        "\n"
        "Examples:\n"
        "  recxl litmus examples/litmus/SB.litmus\n"
        "  recxl litmus --engine inproc --expected examples/litmus/*.litmus\n"
        "  recxl litmus --engine inproc --kill P0 examples/litmus/crash/MP.litmus\n"
        "  recxl litmus --engine inproc --kill P0 --protocol wb examples/litmus/crash/MP.litmus\n",
        DEFAULT_RUNS, DEFAULT_CRASH_RUNS);
}

static void note_status(struct session *session, enum exit_status status)
{
    session->status = status > session->status ? status : session->status;
}

static const struct listed_test *find_listed(struct session *session,
                                             const struct campaign *campaign, struct error *error)
{
    const char *path = campaign->path;
    if (session->request.log == NULL) {
        size_t stem = is_litmus_file(path) ? (size_t)(strrchr(path, '.') - path) : strlen(path);

        herd_log_free(&session->log);
        if (!herd_log_load(&session->log, formatted("%.*s.expected", (int)stem, path).text,
                           error)) {
            return NULL;
        }
    }
    return herd_log_find(&session->log, &campaign->states, litmus_request_kills(&session->request),
                         error);
}

static void compare(struct session *session, const struct campaign *campaign,
                    const struct listed_test *listed)
{
    const struct states *states = &campaign->states;
    size_t seen = 0;
    for (size_t i = 0; i < states->count; i++) {
        struct buffer text = {0};
        state_format(states, &states->items[i].state, &text);
        if (listed_test_has(listed, buffer_text(&text))) {
            seen++;
        } else if (states->items[i].state.lost == 0 ||
                   !listed_test_covers(listed, buffer_text(&text))) {
            session->unlisted_states++;
            fprintf(stderr, "%s: FORBIDDEN, in %" PRIu64 " of the runs: %s\n", campaign->path,
                    states->items[i].runs, buffer_text(&text));
            note_status(session, EXIT_CHECK_FAILED);
        }
        buffer_free(&text);
    }
    if (seen < listed->states.count) {
        fprintf(stderr, "%s: saw %zu of the %zu listed states\n", campaign->path, seen,
                listed->states.count);
    }
    session->compared_tests++;
    session->listed_states += listed->states.count;
    session->seen_states += seen;
}

static void print_outcome(struct session *session, const struct campaign *campaign)
{
    struct buffer text = {0};
    states_format(&campaign->states, &text);
    fputs(buffer_text(&text), stdout);
    fflush(stdout);
    buffer_free(&text);

    bool kills = litmus_request_kills(&session->request);
    if (kills && campaign->runs_with_death < campaign->clusters) {
        fprintf(stderr, "%s: %" PRIu64 " of the %" PRIu64 " runs ended before any kill\n",
                campaign->path, campaign->clusters - campaign->runs_with_death, campaign->clusters);
    }
    if (campaign->faulty_clusters > 0) {
        fprintf(stderr, "%s: %" PRIu64 " of the %" PRIu64 " %s failed the check, the first as %s\n",
                campaign->path, campaign->faulty_clusters, campaign->clusters,
                kills ? "runs" : "batches of runs", campaign->first_fault.text);
        note_status(session, EXIT_CHECK_FAILED);
    }
}

static enum exit_status run_test(struct session *session, struct campaign *campaign,
                                 struct error *error)
{
    const struct listed_test *listed = NULL;
    if (session->request.compare) {
        listed = find_listed(session, campaign, error);
        if (listed == NULL) {
            error_prefix(error, "%s: ", campaign->path);
            return EXIT_BAD_INPUT;
        }
    }
    enum exit_status status = campaign_run(campaign, &session->request, error);
    if (status == EXIT_OK) {
        print_outcome(session, campaign);
    }
    if (status == EXIT_OK && listed != NULL) {
        compare(session, campaign, listed);
    }
    return status;
}

static void run_file(struct session *session, const char *path)
{
    struct campaign campaign;
    struct error error;
    enum exit_status status = campaign_open(&campaign, path, &error)
                                  ? run_test(session, &campaign, &error)
                                  : EXIT_BAD_INPUT;
    if (status != EXIT_OK) {
        command_refuse(error.text);
        note_status(session, status);
    }
    campaign_free(&campaign);
}

static int run_files(struct session *session)
{
    const struct options *options = &session->request.options;
    for (int i = 0; i < options->arguments.operand_count && !ferror(stdout); i++) {
        run_file(session, options->arguments.operands[i]);
    }
    if (session->compared_tests > 0) {
        fprintf(stderr, "Compared %zu of %d tests: %zu forbidden states, %zu of %zu listed seen\n",
                session->compared_tests, options->arguments.operand_count, session->unlisted_states,
                session->seen_states, session->listed_states);
    }
    return command_finish_output((int)session->status);
}

int command_litmus(int argc, char **argv)
{
    struct session session = {0};
    struct litmus_request *request = &session.request;
    struct error error;
    int status = EXIT_OK;
    if (!litmus_request_parse(request, argc, argv, &error) ||
        (request->log != NULL && !herd_log_load(&session.log, request->log, &error))) {
        status = command_refuse(error.text);
    } else if (request->options.arguments.help) {
        print_help();
        status = command_finish_output(EXIT_OK);
    } else {
        status = run_files(&session);
    }
    herd_log_free(&session.log);
    options_free(&request->options);
    return status;
}
