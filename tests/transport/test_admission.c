/* Who may join: the token, the program's binary, and the user. */
#include <sys/wait.h>
#include <unistd.h>

#include "libtransport/handshake.h"
#include "libtransport/socket.h"
#include "tests/transport/fake_peer.h"

#define WITH_TOKEN " --token-file right"

enum {
    NOBODY = 65534
};

static void write_tokens(void)
{
    file_write("right", "correct horse battery staple\n");
    file_write("padded", " correct horse battery staple\r\n\r\n");
    file_write("wrong", "correct horse battery stable\n");
}

static struct process *start_with_token(const char *name, const char *token)
{
    return start("%.2s_daemon --switch %s --id %s --token-file %s", name, address_of("run"), name,
                 token);
}

static void assert_says(struct process *process, int status, const char *text)
{
    finish(process, status);
    assert_contains(err_of(process), text);
}

static void only_the_token_admits(const char *options)
{
    write_tokens();
    struct process *switch_daemon = start_switch(options);
    const char *address = address_of("run");
    assert_says(start_with_token("mn0", "wrong"), EXIT_CLUSTER_FAILED, "is not this cluster's");
    assert_says(start("mn_daemon --switch %s --id mn0", address), EXIT_CLUSTER_FAILED,
                "refused: this cluster has a token; pass --token-file");
    assert_says(start("recxl status run"), EXIT_CLUSTER_FAILED, "this cluster has a token");
    assert_says(start("recxl status %s --token-file wrong", address), EXIT_CLUSTER_FAILED,
                "refused: the token is not this cluster's");
    assert_contains(out_of(expect(0, "recxl status run --json" WITH_TOKEN)), "joining");

    start_with_token("mn0", "right");
    start_with_token("cn0", "right");
    start_with_token("cn1", "padded");
    start("/usr/bin/env " TOKEN_VARIABLE "=right bin/cn_daemon --switch %s --id cn2", address);
    assert_string_equal(list_of(finish_run(switch_daemon), "recoveries"), "[]");
    assert_contains(err_of(switch_daemon), "refused a link: the token is not this cluster's");
}

TEST(only_the_token_admits_on_loopback)
{
    only_the_token_admits(LOOPBACK WITH_TOKEN);
}

TEST(only_the_token_admits_to_shared_memory)
{
    only_the_token_admits(SHARED_MEMORY WITH_TOKEN);
}

TEST(a_launcher_passes_its_token_on)
{
    write_tokens();
    finish_consistent(start("/usr/bin/env " TOKEN_VARIABLE "=right bin/recxl run --workload ledger "
                            "--ops 20 --transport tcp --kill cn1@2us --restart cn1@9us --out run"),
                      "run");
    assert_contains(file_text("run/logs/switch.log"), "for those who have the token");
}

static struct secret take_secret(struct stream *peer, enum packet_kind kind)
{
    struct packet packet = peer_expect(peer, kind);
    struct arena arena = {0};
    struct secret secret;
    assert_true(secret_decode(&arena, &packet, &secret, &(struct error){0}));
    arena_free(&arena);
    return secret;
}

static void send_secret(struct stream *peer, enum packet_kind kind, struct secret secret)
{
    struct buffer body = {0};
    secret_encode(&secret, &body);
    stream_send(peer, kind, &body);
    buffer_free(&body);
}

TEST(a_proof_is_good_for_one_challenge_and_one_hello)
{
    struct token token;
    write_tokens();
    assert_true(token_load(&token, "right", &(struct error){0}));
    start_switch(LOOPBACK WITH_TOKEN);
    const struct hello hello = {.version = WIRE_VERSION, .id = 1, .has_token = true};
    struct stream *peers[4];
    struct secret challenges[4];
    for (size_t i = 0; i < COUNT_OF(peers); i++) {
        peers[i] = peer_connect();
        peer_greet(peers[i], &hello);
        challenges[i] = take_secret(peers[i], PACKET_CHALLENGE);
    }
    const struct hello other = {.version = WIRE_VERSION, .id = 2, .has_token = true};
    const struct secret proofs[] = {
        token_prove(&token, PROVER_CALLER, &hello, &challenges[3]),
        token_prove(&token, PROVER_CALLER, &other, &challenges[1]),
        token_prove(&token, PROVER_SWITCH, &hello, &challenges[2]),
    };
    for (size_t i = 0; i < COUNT_OF(proofs); i++) {
        send_secret(peers[i], PACKET_PROOF, proofs[i]);
        assert_refused(peers[i], "the token is not this cluster's");
    }
    send_secret(peers[3], PACKET_PROOF, proofs[0]);
    take_secret(peers[3], PACKET_PROOF);
    peer_expect(peers[3], PACKET_WELCOME);
}

TEST(a_node_leaves_a_switch_that_only_echoes_its_proof)
{
    struct address address;
    struct error error;
    write_tokens();
    assert_true(address_parse(&address, "unix:fake.socket", &error));
    int listener = socket_listen(&address, false, &error);
    struct process *node = start("cn_daemon --switch unix:fake.socket --id 0" WITH_TOKEN);
    struct stream peer = stream_open(-1, MAX_GREETING_BYTES);
    await((peer.fd = socket_accept(listener, false, &error)) >= 0);
    peer_expect(&peer, PACKET_HELLO);
    send_secret(&peer, PACKET_CHALLENGE, (struct secret){{1}});
    send_secret(&peer, PACKET_PROOF, take_secret(&peer, PACKET_PROOF));
    assert_says(node, EXIT_CLUSTER_FAILED, "has not proved that it has the cluster's token");
    stream_close(&peer);
    close(listener);
}

TEST(a_token_that_is_short_missing_or_unwanted_is_explained)
{
    write_tokens();
    file_write("short", "hunter2\n");
    assert_says(start_switch("--token-file short"), EXIT_BAD_INPUT, "has 7 bytes, and needs");
    assert_says(start_switch("--token-file none"), EXIT_BAD_INPUT, "file none: No such file");
    assert_false(file_exists("run"));
    start_switch(LOOPBACK);
    assert_says(start_with_token("mn0", "right"), EXIT_CLUSTER_FAILED, "this cluster has none");
}

/* This only reads the address, and opens no socket. */
static bool needs_token(const char *text)
{
    struct address address;
    assert_true(address_parse(&address, text, &(struct error){0}));
    return socket_reaches_other_hosts(&address);
}

TEST(every_address_but_the_local_ones_needs_a_token)
{
    assert_false(needs_token("tcp:7000") || needs_token("tcp:127.8.9.1:1") ||
                 needs_token("tcp:[::1]:1") || needs_token("unix:@name"));
    assert_true(needs_token("tcp:0.0.0.0:1") && needs_token("tcp:[::]:1") &&
                needs_token("tcp:192.0.2.1:1"));
}

static void refuse_binary(uint64_t hash, const char *why)
{
    struct stream *peer = peer_connect();
    peer_greet(peer, &(struct hello){.version = WIRE_VERSION, .program_hash = hash});
    assert_refused(peer, why);
    assert_string_equal(result_text(node_of(status_of("run"), "cn0"), "state"), "expected");
}

TEST(a_program_cannot_join_a_run_of_a_workload)
{
    start_switch(UNIX_SOCKET);
    refuse_binary(7, "the run is of the workload 'ledger', and needs a plain cn_daemon");
}

TEST(only_the_same_binary_joins_a_run_of_a_program)
{
    start_switch(UNIX_SOCKET " --workload program -p hash=0000000000000007");
    refuse_binary(0, "the run is of a program");
    refuse_binary(8, "another binary than the one that the run is for");
    struct stream *peer = peer_connect();
    peer_greet(peer, &(struct hello){.version = WIRE_VERSION, .program_hash = 7});
    peer_expect(peer, PACKET_WELCOME);
}

static enum handshake observe_as_nobody(void)
{
    struct address address;
    struct error error;
    assert_true(address_parse(&address, address_of("run"), &error));
    pid_t pid = fork();
    if (pid == 0) {
        ASSERT(setuid(NOBODY) == 0);
        struct stream stream = stream_open(socket_connect(&address, &error), MAX_PACKET_BYTES);
        ASSERT(stream.fd >= 0);
        _exit((int)handshake_exchange(&stream, (struct hello){.observer = true}, &(struct token){0},
                                      PATIENCE_S, &(struct packet){0}, &error));
    }
    int status = 0;
    assert_true(waitpid(pid, &status, 0) == pid && WIFEXITED(status));
    return WEXITSTATUS(status);
}

static void another_user_is_turned_away(const char *options)
{
    if (geteuid() != 0) {
        print_message("only root can act as another user\n");
        skip();
    }
    struct process *switch_daemon = start_switch(options);
    assert_int_equal(observe_as_nobody(), HANDSHAKE_CLOSED);
    await(strstr(err_of(switch_daemon), "it comes from another user") != NULL);
    assert_string_equal(result_text(status_of("run"), "phase"), "joining");
}

TEST(another_user_is_turned_away_from_the_default_address)
{
    another_user_is_turned_away("--transport shm");
}

TEST(another_user_is_turned_away_from_loopback)
{
    another_user_is_turned_away(LOOPBACK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(only_the_token_admits_on_loopback),
        PROCESS_TEST(only_the_token_admits_to_shared_memory),
        PROCESS_TEST(a_launcher_passes_its_token_on),
        PROCESS_TEST(a_proof_is_good_for_one_challenge_and_one_hello),
        PROCESS_TEST(a_node_leaves_a_switch_that_only_echoes_its_proof),
        PROCESS_TEST(a_token_that_is_short_missing_or_unwanted_is_explained),
        cmocka_unit_test(every_address_but_the_local_ones_needs_a_token),
        PROCESS_TEST(a_program_cannot_join_a_run_of_a_workload),
        PROCESS_TEST(only_the_same_binary_joins_a_run_of_a_program),
        PROCESS_TEST(another_user_is_turned_away_from_the_default_address),
        PROCESS_TEST(another_user_is_turned_away_from_loopback),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
