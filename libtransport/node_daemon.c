#include "libtransport/node_daemon.h"

#include <signal.h>
#include <stdio.h>

#include "libtransport/daemon_log.h"
#include "libtransport/journal_file.h"
#include "libtransport/node_join.h"
#include "libtransport/node_loop.h"

static struct node *start_node(const struct node_program *program,
                               const struct node_options *options, const struct welcome *welcome,
                               struct journal **journal, struct error *error)
{
    if (welcome->config.check.enabled) {
        const char *dir = options->out != NULL ? options->out : welcome->dir;
        *journal = journal_file_open(dir, options->id, welcome->generation, error);
        if (*journal == NULL) {
            return NULL;
        }
    }
    return program->create(welcome, options->id, *journal, error);
}

/* Takes over the stream. */
static bool serve(const struct node_program *program, const struct node_options *options,
                  const struct welcome *welcome, struct stream stream, struct error *ending)
{
    daemon_log(options->id, "joined %s in generation %u", address_format(&options->address).text,
               welcome->generation);
    struct journal *journal = NULL;
    struct node *node = start_node(program, options, welcome, &journal, ending);
    bool ok = false;
    if (node == NULL) {
        node_decline(&stream, ending->text);
        stream_close(&stream);
        error_prefix(ending, "cannot start: ");
    } else {
        ok = node_loop_run(node, &welcome->config, stream, ending);
        node->destroy(node);
    }
    journal_file_close(journal);
    return ok;
}

static int run(const struct node_program *program, const struct node_options *options)
{
    struct stream stream;
    struct welcome welcome;
    struct error ending;
    bool ok = node_join(options, &stream, &welcome, &ending);
    if (ok) {
        ok = serve(program, options, &welcome, stream, &ending);
    } else {
        stream_close(&stream);
    }
    daemon_log(options->id, "%s", ending.text);
    welcome_free(&welcome);
    return ok ? EXIT_OK : EXIT_CLUSTER_FAILED;
}

int node_daemon_main(const struct node_program *program, int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN); /* the log may be a pipe whose reader goes away */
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
