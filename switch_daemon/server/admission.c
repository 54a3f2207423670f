#include "switch_daemon/server/admission.h"

#include <inttypes.h>

#include "libnode/config/program.h"
#include "libtransport/daemon_log.h"
#include "switch_daemon/server/peers.h"

static struct known_process *find_process(const struct server *server, unsigned id, int64_t pid)
{
    for (size_t i = 0; i < server->process_count; i++) {
        if (server->processes[i].id == id && server->processes[i].pid == pid) {
            return &server->processes[i];
        }
    }
    return NULL;
}

static void remember_process(struct server *server, struct known_process process)
{
    if (find_process(server, process.id, process.pid) == NULL) {
        *MEM_PUSH(server->processes, server->process_count, server->process_capacity) = process;
    }
}

/*
 * The exit of a process that has joined is ignored. The end of its link reports its death, and
 * comes after its last frame, which this report could overtake.
 */
void admission_note_exit(struct server *server, struct exit_report report)
{
    if (switch_expects(server->sw, report.id) &&
        find_process(server, report.id, report.pid) == NULL) {
        remember_process(server, (struct known_process){report.id, report.pid, true});
        switch_lose(server->sw, report.id, "ended before it joined");
    }
}

/* Pointers mean the same on every CN only if all run the same bytes. */
static bool check_program(const struct server *server, uint64_t hash, struct error *error)
{
    if (!config_runs_program(server->config)) {
        return hash == 0 ||
               error_set(error, "the run is of the workload '%s', and needs a plain cn_daemon",
                         server->config->run.workload);
    }
    if (hash == 0) {
        return error_set(error, "the run is of a program, which is its own CN daemon; start it "
                                "as PROGRAM " PROGRAM_AS_NODE);
    }
    return program_has_hash(server->spec->properties, hash) ||
           error_set(error, "this is another binary than the one that the run is for");
}

static bool may_be_node(const struct server *server, const struct hello *hello, struct error *error)
{
    const struct known_process *known = find_process(server, hello->id, hello->pid);
    if (server->spec->local != NULL) {
        return error_set(error, "this run has all its nodes in one process");
    }
    if (known != NULL && known->ended) {
        return error_set(error, "process %" PRId64 " has been reported dead", hello->pid);
    }
    return !is_cn(hello->id) || check_program(server, hello->program_hash, error);
}

static void welcome_node(struct peer *peer)
{
    struct server *server = peer->server;
    struct error error;
    peer->role = ROLE_NODE;
    peer->id = server->welcome->id = peer->hello.id;
    switch_note_host(server->sw, peer->id, &peer->hello.host);
    remember_process(server, (struct known_process){peer->id, peer->hello.pid, false});
    server->nodes[peer->id] = peer;
    server->absent_ticks[peer->id] = 0;
    link_set_limit(peer->link, MAX_PACKET_BYTES);
    if (server->config->run.transport == TRANSPORT_SHM && !link_offer_rings(peer->link, &error)) {
        daemon_log(SWITCH_ID, "%s keeps to its socket: %s", node_name(peer->id).text, error.text);
    }
    welcome_encode(&server->arena, server->welcome, &server->body);
    if (!link_send(peer->link, PACKET_WELCOME, &server->body)) {
        switch_abort(server->sw, "the configuration and properties are too large to send");
    }
}

static bool admit(struct peer *peer, struct error *error)
{
    struct server *server = peer->server;
    struct hello *hello = &peer->hello;
    if (hello->observer) {
        peer->role = ROLE_OBSERVER;
        peer->needs_status = server->status_owed = true;
        return true;
    }
    if ((hello->any_id && !switch_find_free_id(server->sw, &hello->host, &hello->id, error)) ||
        !may_be_node(server, hello, error) ||
        !switch_join(server->sw, hello->id, hello->pid, &server->welcome->generation, error)) {
        return false;
    }
    welcome_node(peer);
    return true;
}

static void send_secret(struct peer *peer, enum packet_kind kind, struct secret secret)
{
    secret_encode(&secret, &peer->server->body);
    link_send(peer->link, kind, &peer->server->body);
}

static bool take_hello(struct peer *peer, const struct packet *packet, struct error *error)
{
    bool needs_token = peer->server->spec->token.is_set;
    if (packet->kind != PACKET_HELLO) {
        return error_set(error, "the first packet must be a hello");
    }
    if (!hello_decode(&peer->server->arena, packet, &peer->hello, error)) {
        return false;
    }
    if (peer->hello.has_token != needs_token) {
        return error_set(error, needs_token ? "this cluster has a token; pass --token-file"
                                            : "a token was given, and this cluster has none");
    }
    if (!needs_token) {
        return admit(peer, error);
    }
    peer->is_challenged = true;
    peer->challenge = token_new_nonce();
    send_secret(peer, PACKET_CHALLENGE, peer->challenge);
    return true;
}

/* Until this has passed, the caller has learnt nothing of the cluster but its wire version. */
static bool take_proof(struct peer *peer, const struct packet *packet, struct error *error)
{
    const struct token *token = &peer->server->spec->token;
    struct secret expected = token_prove(token, PROVER_CALLER, &peer->hello, &peer->challenge);
    struct secret proof;
    if (packet->kind != PACKET_PROOF) {
        return error_set(error, "a challenge must be answered with a proof");
    }
    if (!secret_decode(&peer->server->arena, packet, &proof, error)) {
        return false;
    }
    if (!token_proofs_match(&proof, &expected)) {
        return error_set(error, "the token is not this cluster's");
    }
    send_secret(peer, PACKET_PROOF,
                token_prove(token, PROVER_SWITCH, &peer->hello, &peer->challenge));
    return admit(peer, error);
}

void admission_take(struct peer *peer, const struct packet *packet)
{
    struct error error;
    if (!(peer->is_challenged ? take_proof : take_hello)(peer, packet, &error)) {
        daemon_log(SWITCH_ID, "refused a link: %s", error.text);
        peer_finish(peer, PACKET_REFUSAL, error.text);
    }
}
