#include "libtransport/node_join.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "libtransport/daemon_log.h"
#include "libtransport/daemon_process.h"
#include "libtransport/handshake.h"
#include "libtransport/host_clock.h"
#include "libtransport/socket.h"

enum {
    FIRST_PAUSE_MS = 5,
    LAST_PAUSE_MS = 320,
    ANSWER_WAIT_S = 60,
};

static bool take_welcome(const struct hello *hello, const struct packet *packet,
                         struct welcome *welcome, struct error *error)
{
    if (packet->kind != PACKET_WELCOME) {
        return error_set(error, "what listens at that address is not a switch");
    }
    struct arena arena = {0};
    bool ok = welcome_decode(&arena, packet, welcome, error) ||
              error_prefix(error, "the switch sent a bad welcome: ");
    arena_free(&arena);
    bool fits = hello->any_id ? is_cn(welcome->id) == is_cn(hello->id) : welcome->id == hello->id;
    return ok && (fits || error_set(error, "the switch took this node for %s",
                                    node_name(welcome->id).text));
}

/* A proxy in front of a switch that is not up yet accepts the link, and then closes it. */
static enum handshake call(const struct node_options *options, struct hello hello,
                           struct stream *stream, struct packet *answer, struct error *error)
{
    *stream = stream_open(socket_connect(&options->address, error), MAX_PACKET_BYTES);
    if (stream->fd < 0) {
        return errno == EACCES ? HANDSHAKE_FAILED : HANDSHAKE_CLOSED;
    }
    stream->takes_rings = true;
    return handshake_exchange(stream, hello, &options->token, ANSWER_WAIT_S, answer, error);
}

/* Daemons may start in any order, so a switch that is not there yet is no error at first. */
bool node_join(const struct node_options *options, unsigned id, uint64_t deadline_ns,
               struct stream *stream, struct welcome *welcome, struct error *error)
{
    struct hello hello = {
        .id = id,
        .any_id = options->any_id,
        .pid = getpid(),
        .host = daemon_process_host(),
        .program_hash = options->program_hash,
    };
    *welcome = (struct welcome){0};
    for (uint64_t pause_ms = FIRST_PAUSE_MS;; pause_ms = min_u64(2 * pause_ms, LAST_PAUSE_MS)) {
        struct packet answer;
        enum handshake result = call(options, hello, stream, &answer, error);
        if (result != HANDSHAKE_CLOSED || host_now_ns() >= deadline_ns) {
            return result == HANDSHAKE_ANSWERED && take_welcome(&hello, &answer, welcome, error);
        }
        stream_close(stream);
        if (pause_ms == FIRST_PAUSE_MS) {
            daemon_log(options->any_id ? NO_ID_YET : id, "%s; trying again", error->text);
        }
        nanosleep(&(struct timespec){.tv_nsec = (long)(pause_ms * NS_PER_MS)}, NULL);
    }
}

void node_decline(struct stream *stream, const char *why)
{
    struct buffer body = {0};
    text_packet_encode(why, &body);
    stream_send(stream, PACKET_REFUSAL, &body);
    buffer_free(&body);
}
