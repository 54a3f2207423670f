#include "libtransport/observer.h"

#include <stdlib.h>

#include "libtransport/handshake.h"
#include "libtransport/socket.h"

enum {
    HANDSHAKE_WAIT_S = 2,
    PROOF_WAIT_S = 30,
};

struct observer {
    struct stream stream;
    struct arena arena;
    struct buffer body;
    json_t *first; /* the status that answered the hello, until it is asked for */
};

/* Returns NULL for any other packet. */
static json_t *decode_status(struct observer *observer, const struct packet *packet)
{

    const char *text = packet->kind == PACKET_STATUS
                           ? text_packet_decode(&observer->arena, packet, &(struct error){0})
                           : NULL;
    return text == NULL ? NULL : json_loads(text, 0, NULL);
}

/*
 * Without a token, it waits for the answer only to explain a refusal, and a switch that is slow is
 * no failure. One that has gone never is: observer_next tells of that.
 */
static bool greet(struct observer *observer, const struct token *token, struct error *error)
{
    struct packet answer;
    struct error why;
    enum handshake result =
        handshake_exchange(&observer->stream, (struct hello){.observer = true}, token,
                           token->is_set ? PROOF_WAIT_S : HANDSHAKE_WAIT_S, &answer, &why);
    if (result == HANDSHAKE_ANSWERED) {
        observer->first = decode_status(observer, &answer);
        return observer->first != NULL || error_set(error, "the answer is not a switch's");
    }
    if (result == HANDSHAKE_CLOSED) {
        stream_close(&observer->stream);
    }
    return result == HANDSHAKE_CLOSED || (result == HANDSHAKE_SILENT && !token->is_set) ||
           error_set(error, "%s", why.text);
}

struct observer *observer_connect(const char *address, const struct token *token,
                                  struct error *error)
{
    struct address parsed;
    int fd = address_parse(&parsed, address, error) ? socket_connect(&parsed, error) : -1;
    if (fd < 0) {
        return NULL;
    }
    struct observer *observer = mem_alloc(1, sizeof *observer);
    observer->stream = stream_open(fd, MAX_PACKET_BYTES);
    if (!greet(observer, token, error)) {
        error_prefix(error, "%s: ", address);
        observer_close(observer);
        return NULL;
    }
    return observer;
}

void observer_close(struct observer *observer)
{
    if (observer == NULL) {
        return;
    }
    stream_close(&observer->stream);
    arena_free(&observer->arena);
    buffer_free(&observer->body);
    json_decref(observer->first);
    free(observer);
}

enum observed observer_next(struct observer *observer, int timeout_ms, json_t **status)
{
    if (observer->first != NULL) {
        *status = observer->first;
        observer->first = NULL;
        return OBSERVED_STATUS;
    }
    struct packet packet;
    enum stream_result result = stream_wait(&observer->stream, timeout_ms, &packet);
    if (result == STREAM_NOTHING) {
        return OBSERVED_NOTHING;
    }
    json_t *next = result == STREAM_PACKET ? decode_status(observer, &packet) : NULL;
    if (next == NULL) {
        stream_close(&observer->stream);
        return OBSERVED_END;
    }
    *status = next;
    return OBSERVED_STATUS;
}

void observer_report_exit(struct observer *observer, unsigned id, int64_t pid)
{
    exit_report_encode((struct exit_report){id, pid}, &observer->body);
    stream_send(&observer->stream, PACKET_EXIT, &observer->body);
}
