#include "libtransport/node_daemon.h"

#include <stdio.h>
#include <stdlib.h>

#include "libnode/config/arguments.h"
#include "libtransport/daemon_log.h"
#include "libtransport/daemon_process.h"
#include "libtransport/host_clock.h"
#include "libtransport/journal_file.h"
#include "libtransport/node_join.h"
#include "libtransport/node_loop.h"

/* One of the nodes that this process runs. */
struct hosted_node {
    unsigned id;
    struct welcome welcome;
    struct journal_files journals;
    struct joined_node joined;
};

static bool create_node(const struct node_program *program, const char *out,
                        struct hosted_node *hosted)
{
    const struct welcome *welcome = &hosted->welcome;
    struct error *error = &hosted->joined.ending;
    struct journal *journal = NULL;
    if (welcome->config.check.enabled) {
        hosted->journals.dir = out != NULL ? out : welcome->dir;
        journal = journal_files_open(&hosted->journals, hosted->id, welcome->generation, error);
        if (journal == NULL) {
            return false;
        }
    }
    hosted->joined.node = program->create(welcome, hosted->id, journal, error);
    return hosted->joined.node != NULL;
}

static bool start_node(const struct node_program *program, const struct node_options *options,
                       uint64_t deadline_ns, struct hosted_node *hosted)
{
    struct stream *stream = &hosted->joined.stream;
    struct error *error = &hosted->joined.ending;
    bool has_joined = node_join(options, hosted->id, deadline_ns, stream, &hosted->welcome, error);
    if (options->any_id) {
        hosted->id = has_joined ? hosted->welcome.id : NO_ID_YET;
    }
    if (has_joined) {
        daemon_log(
            hosted->id, "joined %s%s in generation %u", address_format(&options->address).text,
            stream_has_rings(stream) ? " through shared memory" : "", hosted->welcome.generation);
        if (create_node(program, options->out, hosted)) {
            return true;
        }
        node_decline(stream, error->text);
        error_prefix(error, "cannot start: ");
    }
    stream_close(stream);
    daemon_log(hosted->id, "%s", error->text);
    return false;
}

static void end_node(struct hosted_node *hosted)
{
    if (hosted->joined.node != NULL) {
        hosted->joined.node->destroy(hosted->joined.node);
        daemon_log(hosted->id, "%s", hosted->joined.ending.text);
    }
    journal_files_close(&hosted->journals);
    welcome_free(&hosted->welcome);
}

/* If one id is refused, the others stay: they are members now, and the run cannot spare an MN. */
static int run(const struct node_program *program, const struct node_options *options)
{
    uint64_t deadline_ns = host_now_ns() + options->wait_ns;
    struct hosted_node *nodes = mem_alloc(count_bits(options->indexes), sizeof *nodes);
    struct joined_node *started[MAX_MNS];
    const struct config *config = NULL;
    size_t node_count = 0;
    size_t started_count = 0;
    FOR_EACH_BIT (index, options->indexes) {
        struct hosted_node *hosted = &nodes[node_count++];
        hosted->id = program->first_id + (unsigned)index;
        if (start_node(program, options, deadline_ns, hosted)) {
            started[started_count++] = &hosted->joined;
            config = &hosted->welcome.config;
        }
    }
    if (started_count > 0) {
        node_loop_run(started, started_count, config);
    }
    bool ok = true;
    for (size_t i = 0; i < node_count; i++) {
        ok &= nodes[i].joined.got_goodbye;
        end_node(&nodes[i]);
    }
    free(nodes);
    return ok ? EXIT_OK : EXIT_CLUSTER_FAILED;
}

/* --help and --version win over any mistake. */
int node_daemon_main(const struct node_program *program, int argc, char **argv)
{
    daemon_process_prepare();
    if (arguments_find(argc, argv, "--help") < argc || arguments_find(argc, argv, "-h") < argc) {
        node_options_print_help(program);
        return EXIT_OK;
    }
    if (arguments_find(argc, argv, "--version") < argc) {
        printf("%s %s (wire version %d)\n", program->name, RECXL_VERSION, WIRE_VERSION);
        return EXIT_OK;
    }
    struct node_options options;
    struct error error;
    if (!node_options_parse(&options, program, argc, argv, &error)) {
        fprintf(stderr, "%s: %s\n", program->name, error.text);
        return EXIT_BAD_INPUT;
    }
    return run(program, &options);
}
