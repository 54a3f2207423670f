#include "libtransport/handshake.h"

struct caller {
    struct stream *stream;
    int wait_s;
    struct arena arena;
    struct buffer body;
    struct packet packet; /* the last that came */
    enum handshake result;
    struct error *error;
};

static bool fail(struct caller *caller, enum handshake result, const char *why)
{
    caller->result = result;
    return error_set(caller->error, "%s", why);
}

static bool take_packet(struct caller *caller)
{
    enum stream_result result = stream_wait(caller->stream, caller->wait_s * 1000, &caller->packet);
    if (result == STREAM_NOTHING) {
        caller->result = HANDSHAKE_SILENT;
        return error_set(caller->error, "the switch gave no answer for %d s", caller->wait_s);
    }
    if (result == STREAM_END) {
        return fail(caller, HANDSHAKE_CLOSED, "the switch closed the link without an answer");
    }
    if (result == STREAM_PACKET && caller->packet.kind != PACKET_REFUSAL) {
        return true;
    }
    const char *why = result == STREAM_PACKET
                          ? text_packet_decode(&caller->arena, &caller->packet, caller->error)
                          : NULL;
    if (why == NULL) {
        return fail(caller, HANDSHAKE_FAILED, "what listens at that address is not a switch");
    }
    caller->result = HANDSHAKE_FAILED;
    return error_set(caller->error, "refused: %s", why);
}

static bool reject_switch(struct caller *caller)
{
    return fail(caller, HANDSHAKE_FAILED,
                "what listens at that address has not proved that it has the cluster's token");
}

static bool take_secret(struct caller *caller, enum packet_kind kind, struct secret *secret)
{
    return take_packet(caller) &&
           ((caller->packet.kind == kind &&
             secret_decode(&caller->arena, &caller->packet, secret, caller->error)) ||
            reject_switch(caller));
}

static bool exchange_proofs(struct caller *caller, const struct hello *hello,
                            const struct token *token)
{
    struct secret challenge;
    if (!take_secret(caller, PACKET_CHALLENGE, &challenge)) {
        return false;
    }
    struct secret proof = token_prove(token, PROVER_CALLER, hello, &challenge);
    secret_encode(&proof, &caller->body);
    stream_send(caller->stream, PACKET_PROOF, &caller->body);
    struct secret expected = token_prove(token, PROVER_SWITCH, hello, &challenge);
    return take_secret(caller, PACKET_PROOF, &proof) &&
           (token_proofs_match(&proof, &expected) || reject_switch(caller));
}

enum handshake handshake_exchange(struct stream *stream, struct hello hello,
                                  const struct token *token, int wait_s, struct packet *answer,
                                  struct error *error)
{
    struct caller caller = {stream, wait_s, .result = HANDSHAKE_ANSWERED, .error = error};
    hello.version = WIRE_VERSION;
    hello.has_token = token->is_set;
    if (token->is_set) {
        hello.nonce = token_new_nonce();
    }
    hello_encode(&hello, &caller.body);
    stream_send(stream, PACKET_HELLO, &caller.body);
    if ((!token->is_set || exchange_proofs(&caller, &hello, token)) && take_packet(&caller)) {
        *answer = caller.packet;
    }
    arena_free(&caller.arena);
    buffer_free(&caller.body);
    return caller.result;
}
