#include "libtransport/node_join.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "libtransport/daemon_log.h"
#include "libtransport/host_clock.h"
#include "libtransport/socket.h"

enum {
    FIRST_PAUSE_MS = 5,
    LAST_PAUSE_MS = 320,
    ANSWER_WAIT_S = 60,
};

/* Daemons may start in any order, so a switch that is not there yet is no error at first. */
static int connect_patiently(const struct node_options *options, struct error *error)
{
    uint64_t deadline_ns = host_now_ns() + options->wait_ns;
    for (uint64_t pause_ms = FIRST_PAUSE_MS;; pause_ms = min_u64(2 * pause_ms, LAST_PAUSE_MS)) {
        int fd = socket_connect(&options->address, error);
        if (fd >= 0 || errno == EACCES || host_now_ns() >= deadline_ns) {
            return fd;
        }
        if (pause_ms == FIRST_PAUSE_MS) {
            daemon_log(options->id, "%s; trying again", error->text);
        }
        nanosleep(&(struct timespec){.tv_nsec = (long)(pause_ms * NS_PER_MS)}, NULL);
    }
}

static void say_hello(struct stream *stream, unsigned id)
{
    struct buffer body = {0};
    hello_encode(&(struct hello){.version = WIRE_VERSION, .id = id, .pid = getpid()}, &body);
    stream_send(stream, PACKET_HELLO, &body);
    buffer_free(&body);
}

static bool take_answer(struct stream *stream, struct arena *arena, struct welcome *welcome,
                        struct error *error)
{
    struct packet packet;
    enum stream_result result = stream_wait(stream, ANSWER_WAIT_S * 1000, &packet);
    if (result == STREAM_NOTHING) {
        return error_set(error, "the switch gave no answer for %d s", ANSWER_WAIT_S);
    }
    if (result == STREAM_END) {
        return error_set(error, "the switch closed the link without an answer");
    }
    if (result == STREAM_PACKET && packet.kind == PACKET_WELCOME) {
        return welcome_decode(arena, &packet, welcome, error) ||
               error_prefix(error, "the switch sent a bad welcome: ");
    }
    const char *why = result == STREAM_PACKET && packet.kind == PACKET_REFUSAL
                          ? text_packet_decode(arena, &packet, error)
                          : NULL;
    return why != NULL ? error_set(error, "refused: %s", why)
                       : error_set(error, "what listens at that address is not a switch");
}

bool node_join(const struct node_options *options, struct stream *stream, struct welcome *welcome,
               struct error *error)
{
    *welcome = (struct welcome){0};
    *stream = stream_open(connect_patiently(options, error), MAX_PACKET_BYTES);
    if (stream->fd < 0) {
        return false;
    }
    say_hello(stream, options->id);
    struct arena arena = {0};
    bool joined = take_answer(stream, &arena, welcome, error);
    arena_free(&arena);
    return joined;
}

void node_decline(struct stream *stream, const char *why)
{
    struct buffer body = {0};
    text_packet_encode(why, &body);
    stream_send(stream, PACKET_REFUSAL, &body);
    buffer_free(&body);
}
