#include "switch_daemon/server/observers.h"

#include <stdlib.h>

static void encode_status(const json_t *status, struct buffer *body)
{
    char *text = json_dumps(status, JSON_COMPACT);
    ASSERT(text != NULL);
    text_packet_encode(text, body);
    free(text);
}

void observers_update(struct server *server)
{
    bool due = loop_take_flag(&server->status_due);
    if (!loop_take_flag(&server->status_owed) && !due) {
        return;
    }
    json_t *status = NULL;
    for (size_t i = 0; i < server->peer_count; i++) {
        struct peer *peer = server->peers[i];
        if (peer->role != ROLE_OBSERVER || !(due || peer->needs_status)) {
            continue;
        }
        peer->needs_status = link_is_backed_up(peer->link);
        if (peer->needs_status) {
            server->status_owed = true;
            continue;
        }
        if (status == NULL) {
            status = switch_status(server->sw);
            encode_status(status, &server->body);
        }
        link_send(peer->link, PACKET_STATUS, &server->body);
    }
    json_decref(status);
}

void observers_finish(struct server *server, const json_t *result)
{
    encode_status(result, &server->body);
    for (size_t i = 0; i < server->peer_count; i++) {
        if (server->peers[i]->role == ROLE_OBSERVER) {
            link_finish(server->peers[i]->link, PACKET_STATUS, &server->body);
        }
    }
}
