/* A real switch_daemon, started by hand in the scratch folder, and links that a test speaks on. */
#pragma once

#include "libnode/frame.h"
#include "libtransport/stream.h"
#include "proto/control_codec.h"
#include "tests/process/runs.h"

#define UNIX_SOCKET "--listen unix:switch.socket --transport unix"
#define SHARED_MEMORY "--listen unix:switch.socket --transport shm"
#define LOOPBACK "--listen tcp:127.0.0.1:0"

/* A ledger run of cn0 to cn2 and mn0, in the folder `run`. */
struct process *start_switch(const char *options);
struct process *start_node(const char *name);
bool has_joined(const char *name);
/* Waits for the switch to end well, and for the checker to call the run consistent. */
const json_t *finish_run(struct process *switch_daemon);

/* The link is closed when the test ends. */
struct stream *peer_connect(void);
void peer_send_bytes(struct stream *peer, const void *bytes, size_t size);
void peer_send_header(struct stream *peer, enum packet_kind kind, uint32_t size);
void peer_greet(struct stream *peer, const struct hello *hello);
void peer_send_hello(struct stream *peer, unsigned id);
void peer_send_frame(struct stream *peer, const struct frame *frame);
/* Connects, says hello, and takes the welcome. */
struct stream *peer_join(unsigned id);

/* Waits for the next packet, which must be of this kind. Frames may precede a PACKET_FENCED. */
struct packet peer_expect(struct stream *peer, enum packet_kind kind);
/* The same, for a packet with a text, which is good until the test ends. Then hangs up. */
const char *peer_last_word(struct stream *peer, enum packet_kind kind);
void assert_refused(struct stream *peer, const char *why);
/* Waits for a frame, and returns an answer to it that says that there is nothing to do. */
struct frame peer_await_turn(struct stream *peer);
