#include "switch_daemon/server/server.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/config/program.h"
#include "libtransport/daemon_log.h"
#include "libtransport/folder.h"
#include "libtransport/socket.h"
#include "proto/frame_codec.h"
#include "switch_daemon/server/observers.h"
#include "switch_daemon/server/peers.h"
#include "switch_daemon/server/serve.h"

#define GOODBYE_NS (2 * NS_PER_S)

enum {
    REAL_DIGITS = 15
};

static void send_frame(void *context, unsigned id, const struct frame *down)
{
    struct server *server = context;
    if (server->nodes[id] == NULL) {
        return;
    }
    frame_encode(down, &server->body);
    if (!link_send(server->nodes[id]->link, PACKET_FRAME, &server->body)) {
        switch_abort(server->sw, "a frame of %zu bytes for %s is over the limit of %d",
                     server->body.size, node_name(id).text, MAX_PACKET_BYTES);
    }
}

/* The launcher is an observer. It sees in the status that a CN is expected, and starts one. */
static void request_spawn(void *context, unsigned cn)
{
    (void)cn;
    struct server *server = context;
    server->status_due = true;
}

static void pass_on(struct server *server, int fd, const uint8_t *bytes, size_t size)
{
    if (!write_fully(fd, bytes, size) && errno != EPIPE) {
        switch_abort(server->sw, "cannot write the workload's output: %s", strerror(errno));
    }
}

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    pass_on(context, STDOUT_FILENO, bytes, size);
}

/* The launcher sends the switch's standard error to a log, so it reads this from errors.txt. */
static void on_error_output(void *context, const uint8_t *bytes, size_t size)
{
    struct server *server = context;
    pass_on(server, STDERR_FILENO, bytes, size);
    if (server->errors_fd >= 0) {
        pass_on(server, server->errors_fd, bytes, size);
    }
}

static void on_event(void *context, const char *text)
{
    struct server *server = context;
    daemon_log(SWITCH_ID, "%s", text);
    server->status_due = true;
}

static void on_trace(void *context, const struct msg *msg, uint64_t sent_ps)
{
    struct server *server = context;
    trace_file_add(&server->trace, msg, sent_ps);
}

/* Closing a link that has unread input can reset it, so the nodes get to close first. */
static void say_goodbye(struct server *server, const json_t *result)
{
    bool waited_for[MAX_PEERS] = {false};
    observers_finish(server, result);
    for (size_t i = 0; i < server->peer_count; i++) {
        waited_for[i] = server->peers[i]->role == ROLE_NODE;
        if (waited_for[i]) {
            peer_finish(server->peers[i], PACKET_GOODBYE,
                        json_string_value(json_object_get(result, "verdict")));
        }
    }
    uint64_t end_ns = host_now_ns() + GOODBYE_NS;
    for (size_t i = 0; i < server->peer_count; i++) {
        const struct peer *peer = server->peers[i];
        for (uint64_t now_ns;
             (now_ns = host_now_ns()) < end_ns && !link_is_over(peer->link) &&
             (waited_for[i] || (peer->role == ROLE_OBSERVER && link_is_backed_up(peer->link)));) {
            loop_turn(&server->loop, end_ns - now_ns);
        }
    }
}

static json_t *conclude(struct server *server, struct error *error)
{
    json_t *result = switch_status(server->sw);
    trace_file_close(&server->trace, result);
    char *text = json_dumps(result, JSON_INDENT(2) | JSON_REAL_PRECISION(REAL_DIGITS));
    ASSERT(text != NULL);
    bool saved = folder_publish(server->spec->dir, RESULT_FILE, text, error);
    free(text);
    say_goodbye(server, result);
    if (!saved) {
        json_decref(result);
    }
    return saved ? result : NULL;
}

static json_t *listen_and_serve(struct server *server, struct error *error)
{
    struct address address = server->spec->address;
    int listener = socket_listen(&address, server->spec->token.is_set, error);
    if (listener < 0) {
        return NULL;
    }
    json_t *result = NULL;
    if (folder_publish(server->spec->dir, ADDRESS_FILE, address_format(&address).text, error)) {
        daemon_log(SWITCH_ID, "listening on %s%s", address_format(&address).text,
                   server->spec->token.is_set ? ", for those who have the token" : "");
        serve_run(server, listener);
        result = conclude(server, error);
    }
    socket_stop_listening(listener, &address);
    return result;
}

static bool start_switch(struct server *server, struct error *error)
{
    const struct server_spec *spec = server->spec;
    const struct switch_listener listener = {
        .context = server,
        .output = on_output,
        .error_output = on_error_output,
        .event = on_event,
        .trace = spec->config->trace.enabled ? on_trace : NULL,
        .wall_s = host_now_s,
    };
    if (spec->local != NULL) {
        server->sw = spec->local->start(spec, listener, error);
        return server->sw != NULL;
    }
    server->sw = switch_create(
        spec->config, (struct switch_links){server, send_frame, request_spawn, false}, listener);
    return spec->replay == NULL || switch_replay(server->sw, spec->replay, error);
}

static bool open_errors(struct server *server, struct error *error)
{
    server->errors_fd =
        folder_open(server->spec->dir, ERRORS_FILE, O_WRONLY | O_CREAT | O_APPEND, error);
    return server->errors_fd >= 0;
}

json_t *server_run(const struct server_spec *spec, struct error *error)
{
    struct server *server = mem_alloc(1, sizeof *server);
    struct welcome welcome = {*spec->config, *spec->properties, .dir = (char *)spec->dir};
    server->spec = spec;
    server->config = spec->config;
    server->welcome = &welcome;
    server->errors_fd = -1;
    json_t *result = NULL;
    if (trace_file_open(&server->trace, spec->config, spec->dir, error) &&
        start_switch(server, error) &&
        (!config_runs_program(spec->config) || open_errors(server, error)) &&
        loop_open(&server->loop, error)) {
        result = listen_and_serve(server, error);
    }
    trace_file_close(&server->trace, NULL);
    peers_free(server);
    loop_close(&server->loop);
    if (spec->local == NULL) {
        switch_destroy(server->sw);
    } else if (server->sw != NULL) {
        spec->local->end();
    }
    close_if_open(server->errors_fd);
    arena_free(&server->arena);
    buffer_free(&server->body);
    free(server);
    return result;
}
