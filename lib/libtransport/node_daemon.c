#include "libtransport/node_daemon.h"

#include <stdio.h>
#include <stdlib.h>

#include "libtransport/daemon_log.h"
#include "libtransport/daemon_process.h"
#include "libtransport/host_clock.h"
#include "libtransport/journal_file.h"
#include "libtransport/node_join.h"
#include "libtransport/node_loop.h"

/* One of the nodes that this process runs. */
struct guest {
    unsigned id;
    struct welcome welcome;
    struct journal *journal;
    struct joined_node joined;
};

static bool create_node(const struct node_program *program, const char *out, struct guest *guest)
{
    const struct welcome *welcome = &guest->welcome;
    struct error *error = &guest->joined.ending;
    if (welcome->config.check.enabled) {
        const char *dir = out != NULL ? out : welcome->dir;
        guest->journal = journal_file_open(dir, guest->id, welcome->generation, error);
        if (guest->journal == NULL) {
            return false;
        }
    }
    guest->joined.node = program->create(welcome, guest->id, guest->journal, error);
    return guest->joined.node != NULL;
}

static bool start_guest(const struct node_program *program, const struct node_options *options,
                        uint64_t deadline_ns, struct guest *guest)
{
    struct stream *stream = &guest->joined.stream;
    struct error *error = &guest->joined.ending;
    bool has_joined = node_join(options, guest->id, deadline_ns, stream, &guest->welcome, error);
    if (options->any_id) {
        guest->id = has_joined ? guest->welcome.id : NO_ID_YET;
    }
    if (has_joined) {
        daemon_log(
            guest->id, "joined %s%s in generation %u", address_format(&options->address).text,
            stream_has_rings(stream) ? " through shared memory" : "", guest->welcome.generation);
        if (create_node(program, options->out, guest)) {
            return true;
        }
        node_decline(stream, error->text);
        error_prefix(error, "cannot start: ");
    }
    stream_close(stream);
    daemon_log(guest->id, "%s", error->text);
    return false;
}

static void end_guest(struct guest *guest)
{
    if (guest->joined.node != NULL) {
        guest->joined.node->destroy(guest->joined.node);
        daemon_log(guest->id, "%s", guest->joined.ending.text);
    }
    journal_file_close(guest->journal);
    welcome_free(&guest->welcome);
}

/* If one id is refused, the others stay: they are members now, and the run cannot spare an MN. */
static int run(const struct node_program *program, const struct node_options *options)
{
    uint64_t deadline_ns = host_now_ns() + options->wait_ns;
    struct guest *guests = mem_alloc(count_bits(options->indexes), sizeof *guests);
    struct joined_node *started[MAX_MNS];
    const struct config *config = NULL;
    size_t guest_count = 0;
    size_t started_count = 0;
    FOR_EACH_BIT (index, options->indexes) {
        struct guest *guest = &guests[guest_count++];
        guest->id = program->first_id + (unsigned)index;
        if (start_guest(program, options, deadline_ns, guest)) {
            started[started_count++] = &guest->joined;
            config = &guest->welcome.config;
        }
    }
    if (started_count > 0) {
        node_loop_run(started, started_count, config);
    }
    bool ok = true;
    for (size_t i = 0; i < guest_count; i++) {
        ok &= guests[i].joined.got_goodbye;
        end_guest(&guests[i]);
    }
    free(guests);
    return ok ? EXIT_OK : EXIT_CLUSTER_FAILED;
}

int node_daemon_main(const struct node_program *program, int argc, char **argv)
{
    daemon_process_prepare();
    struct node_options options;
    struct error error;
    if (!node_options_parse(&options, program, argc, argv, &error)) {
        fprintf(stderr, "%s: %s\n", program->name, error.text);
        return EXIT_BAD_INPUT;
    }
    if (options.help) {
        node_options_print_help(program);
        return EXIT_OK;
    }
    if (options.version) {
        printf("%s %s (wire version %d)\n", program->name, RECXL_VERSION, WIRE_VERSION);
        return EXIT_OK;
    }
    return run(program, &options);
}
