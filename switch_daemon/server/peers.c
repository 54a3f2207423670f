#include "switch_daemon/server/peers.h"

#include <stdlib.h>
#include <unistd.h>

#include "libtransport/daemon_log.h"
#include "proto/frame_codec.h"
#include "switch_daemon/server/admission.h"

void peer_finish(struct peer *peer, enum packet_kind kind, const char *text)
{
    struct server *server = peer->server;
    if (peer->role == ROLE_NODE) {
        server->nodes[peer->id] = NULL;
    }
    peer->role = ROLE_GONE;
    server->has_gone_peers = true;
    text_packet_encode(text, &server->body);
    link_finish(peer->link, kind, &server->body);
}

void peer_drop(struct peer *peer, const char *why)
{
    enum role role = peer->role;
    peer_finish(peer, role == ROLE_NODE ? PACKET_FENCED : PACKET_REFUSAL, why);
    if (role == ROLE_NODE) {
        switch_lose(peer->server->sw, peer->id, why);
    } else if (role == ROLE_STRANGER) {
        daemon_log(SWITCH_ID, "dropped a link that had not joined: it %s", why);
    }
}

/*
 * A node that cannot start before the timed part ends the run: the cause is in the input, and every
 * other node would meet it too. A later one only loses its link.
 */
static void take_refusal(struct peer *peer, const struct packet *packet, struct error *error)
{
    struct sw *sw = peer->server->sw;
    const char *why = text_packet_decode(&peer->server->arena, packet, error);
    if (why == NULL) {
        error_prefix(error, "sent a malformed refusal: ");
        return;
    }
    error_set(error, "cannot start: %.800s", why);
    if (switch_phase(sw) < PHASE_RUNNING) {
        switch_abort(sw, "%s %s", node_name(peer->id).text, error->text);
    }
}

static void take_from_node(struct peer *peer, const struct packet *packet)
{
    struct server *server = peer->server;
    struct error error;
    if (packet->kind == PACKET_REFUSAL) {
        take_refusal(peer, packet, &error);
    } else if (packet->kind != PACKET_FRAME) {
        error_set(&error, "sent an unexpected packet, of kind %u", packet->kind);
    } else if (!frame_decode(packet, switch_uplink(server->sw, peer->id), &error)) {
        error_prefix(&error, "sent a malformed frame: ");
    } else if (!switch_receive(server->sw, peer->id, &error)) {
        error_prefix(&error, "sent ");
    } else {
        return;
    }
    peer_drop(peer, error.text);
}

static void take_from_observer(struct peer *peer, const struct packet *packet)
{
    struct server *server = peer->server;
    struct exit_report report;
    struct error error;
    if (packet->kind != PACKET_EXIT ||
        !exit_report_decode(&server->arena, packet, &report, &error)) {
        peer_drop(peer, "sent what no observer sends");
    } else {
        admission_note_exit(server, report);
    }
}

static void on_packet(void *context, const struct packet *packet)
{
    struct peer *peer = context;
    if (switch_phase(peer->server->sw) == PHASE_ENDED) {
        return;
    }
    if (peer->role == ROLE_NODE) {
        take_from_node(peer, packet);
    } else if (peer->role == ROLE_OBSERVER) {
        take_from_observer(peer, packet);
    } else {
        admission_take(peer, packet);
    }
}

static void on_broken(void *context, const char *why)
{
    peer_drop(context, why);
}

static void remove_peer(struct server *server, size_t index)
{
    link_destroy(server->peers[index]->link);
    free(server->peers[index]);
    server->peer_count--;
    memmove(&server->peers[index], &server->peers[index + 1],
            (server->peer_count - index) * sizeof(struct peer *));
}

/* The oldest link of no node or observer gives way, so that idle links cannot lock nodes out. */
static bool make_room(struct server *server)
{
    for (size_t i = 0; server->peer_count == MAX_PEERS && i < MAX_PEERS; i++) {
        if (server->peers[i]->role == ROLE_STRANGER || server->peers[i]->role == ROLE_GONE) {
            remove_peer(server, i);
        }
    }
    return server->peer_count < MAX_PEERS;
}

void peers_add(struct server *server, int fd)
{
    if (!make_room(server)) {
        daemon_log(SWITCH_ID, "refused a link: there are %d already", MAX_PEERS);
        close(fd);
        return;
    }
    struct peer *peer = mem_alloc(1, sizeof *peer);
    peer->server = server;
    peer->link = link_create(&server->loop, stream_open(fd, MAX_GREETING_BYTES),
                             (struct link_handler){peer, on_packet, on_broken});
    server->peers[server->peer_count++] = peer;
}

void peers_sweep(struct server *server)
{
    if (!loop_take_flag(&server->has_gone_peers)) {
        return;
    }
    for (size_t i = server->peer_count; i-- > 0;) {
        if (link_is_over(server->peers[i]->link)) {
            remove_peer(server, i);
        } else {
            server->has_gone_peers |= server->peers[i]->role == ROLE_GONE;
        }
    }
}

void peers_await_last(struct server *server)
{
    for (unsigned id = FIRST_MN + (unsigned)server->config->cluster.mns; id-- > 0;) {
        if (server->nodes[id] != NULL && switch_awaits(server->sw, id)) {
            link_await(server->nodes[id]->link);
            return;
        }
    }
}

void peers_free(struct server *server)
{
    while (server->peer_count > 0) {
        remove_peer(server, server->peer_count - 1);
    }
    free(server->processes);
}
