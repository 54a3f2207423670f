#include "switch_daemon/server/command.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnode/config/options.h"
#include "libtransport/daemon_log.h"
#include "libtransport/daemon_process.h"
#include "libtransport/folder.h"
#include "libtransport/program_file.h"
#include "libtransport/socket.h"

struct request {
    struct options options;
    const char *listen;
    const char *out;
    const char *token_file;
    const char *replay_file;
    bool version;

    struct server_spec spec;
    json_t *replay;
    char *dir;
};

static void print_help(void)
{
    printf(
        "Usage: switch_daemon [OPTION]... --out DIR --workload NAME\n"
        "       switch_daemon [OPTION]... --out DIR -- PROGRAM [ARG]...\n"
        "\n"
        "Runs the switch of a ReCXL cluster. It waits for the nodes to join, gives them their\n"
        "configuration, leads one run, and writes DIR/result.json for `recxl check`.\n"
        "`recxl run` starts a whole cluster. SIGUSR1 stops the workers as the end of --duration\n"
        "does, and SIGTERM ends the run as failed.\n"
        "\n"
        "  --out DIR             the run's folder; the switch writes its address to DIR/address\n"
        "  --listen ADDRESS      unix:PATH, unix:@NAME, or tcp:[HOST:]PORT, which is loopback\n"
        "                        without a host (default: a new local address); any other\n"
        "                        than loopback needs a token\n" TOKEN_HELP
        "  --replay FILE         repeat the outside kills of that result.json\n"
        "  --version             show the version\n"
        "%s"
        "\n"
        "Example:\n"
        "  switch_daemon --workload ledger --cns 3 --mns 1 --listen tcp:7000 --out runs/hand\n",
        OPTIONS_HELP);
}

/* The kind of address has the last word on the transport, so that the result names the real one. */
static bool choose_address(struct request *request, struct error *error)
{
    enum transport *transport = &request->options.config.run.transport;
    struct address *address = &request->spec.address;
    *address = address_unique(*transport);
    if (request->listen != NULL && !address_parse(address, request->listen, error)) {
        return error_prefix(error, "--listen: ");
    }
    if (address->kind == ADDRESS_TCP) {
        *transport = TRANSPORT_TCP;
    } else if (*transport == TRANSPORT_TCP) {
        *transport = TRANSPORT_UNIX;
    }
    return true;
}

static bool check_reach(const struct server_spec *spec, struct error *error)
{
    return spec->token.is_set || !socket_reaches_other_hosts(&spec->address) ||
           error_set(error,
                     "listening on %s, beyond loopback, needs a token; make one with `head -c 32 "
                     "/dev/urandom | base64 >token`, and give every daemon --token-file token",
                     address_format(&spec->address).text);
}

static bool check_request(struct request *request, struct error *error)
{
    struct options *options = &request->options;
    const struct config *config = &options->config;
    if (options->arguments.operand_count > 0 &&
        !program_file_choose(options->arguments.operands, &options->config, &options->properties,
                             error)) {
        return false;
    }
    if (config->run.workload[0] == '\0' || request->out == NULL) {
        return error_set(error, "%s is required; --help has an example",
                         request->out == NULL ? "--out" : "--workload");
    }
    if (config->run.engine != ENGINE_DAEMONS && request->spec.local == NULL) {
        return error_set(error, "the inproc engine has no daemons; use `recxl run` for it");
    }
    return choose_address(request, error) &&
           token_load(&request->spec.token, request->token_file, error) &&
           check_reach(&request->spec, error);
}

static bool load_replay(struct request *request, struct error *error)
{
    if (request->replay_file == NULL) {
        return true;
    }
    json_error_t syntax;
    request->replay = json_load_file(request->replay_file, 0, &syntax);
    return request->replay != NULL ||
           error_set(error, "--replay: %s:%d: %s", request->replay_file, syntax.line, syntax.text);
}

static bool prepare_folder(struct request *request, struct error *error)
{
    const char *out = request->out;
    const struct options *options = &request->options;
    if (folder_has(out, RESULT_FILE) || folder_has(out, ADDRESS_FILE)) {
        return error_set(error, "%s already holds a run; name another folder", out);
    }
    /* A launcher has written the inputs already. A run that is started by hand has none. */
    bool has_inputs = folder_has(out, CONFIG_FILE) || folder_has(out, PROPERTIES_FILE);
    if (!folder_create(out, "journals", error) ||
        (!has_inputs &&
         !folder_publish_inputs(out, &options->config, &options->properties, error))) {
        return false;
    }
    request->dir = realpath(request->out, NULL);
    return request->dir != NULL ||
           error_set(error, "cannot use %s: %s", request->out, strerror(errno));
}

static int exit_status_of(const json_t *result)
{
    const char *verdict = json_string_value(json_object_get(result, "verdict"));
    const json_t *reasons = json_object_get(result, "reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        daemon_log(SWITCH_ID, "%s", json_string_value(json_array_get(reasons, i)));
    }
    daemon_log(SWITCH_ID, "the run has ended: %s", verdict);
    if (strcmp(verdict, "unchecked") == 0) {
        return EXIT_OK;
    }
    return strcmp(verdict, "failed") == 0 || strcmp(verdict, "stuck") == 0 ? EXIT_CLUSTER_FAILED
                                                                           : EXIT_CHECK_FAILED;
}

static int run(struct request *request, struct error *error)
{
    if (!check_request(request, error) || !load_replay(request, error) ||
        !prepare_folder(request, error)) {
        return EXIT_BAD_INPUT;
    }
    request->spec.config = &request->options.config;
    request->spec.properties = &request->options.properties;
    request->spec.replay = request->replay;
    request->spec.dir = request->dir;
    json_t *result = server_run(&request->spec, error);
    if (result == NULL) {
        return EXIT_CLUSTER_FAILED;
    }
    int status = exit_status_of(result);
    json_decref(result);
    error->text[0] = '\0';
    return status;
}

int switch_daemon_main(int argc, char **argv, const struct local_nodes *local)
{
    daemon_process_prepare();
    struct request request = {.spec.local = local};
    const struct flag flags[] = {
        {"--listen", .value = &request.listen},   {"--token-file", .value = &request.token_file},
        {"--out", .value = &request.out},         {"--replay", .value = &request.replay_file},
        {"--version", .given = &request.version}, {0},
    };
    struct error error = {""};
    int status = EXIT_OK;
    if (!options_parse(&request.options, argc, argv, flags, &error)) {
        status = EXIT_BAD_INPUT;
    } else if (request.options.arguments.help) {
        print_help();
    } else if (request.version) {
        printf("switch_daemon %s (wire version %d)\n", RECXL_VERSION, WIRE_VERSION);
    } else {
        status = run(&request, &error);
    }
    if (status != EXIT_OK && error.text[0] != '\0') {
        fprintf(stderr, "switch_daemon: %s\n", error.text);
    }
    json_decref(request.replay);
    free(request.dir);
    options_free(&request.options);
    return status;
}
