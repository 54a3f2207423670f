/*
 * The CXL switch of the paper's cluster (section III), with its failure detection (section V-A). It
 * also does two jobs of the emulator's own: it keeps model time, and leads a run through its
 * phases.
 *
 * It is a state machine that does no I/O. A driver tells it what the links did, and calls
 * switch_advance after that.
 */
#pragma once

#include <jansson.h>

#include "libnode/config/config.h"
#include "libnode/frame.h"

struct sw;

/* The driver's links. Each function may call switch_join, switch_receive or switch_lose. */
struct switch_links {
    void *context;
    /* `down` is good only during the call. With COMMAND_DIE, the answer is the link's end. */
    void (*send)(void *context, unsigned id, const struct frame *down);
    /* The run waits for a new process to join as this CN. Not called for the first processes. */
    void (*spawn)(void *context, unsigned cn);
    /* The frames come straight from this program's own nodes, and need no validation. */
    bool are_trusted;
};

/* Whoever follows the run. Each function may be NULL. */
struct switch_listener {
    void *context;
    /* The workload's own output. */
    void (*output)(void *context, const uint8_t *bytes, size_t size);
    void (*error_output)(void *context, const uint8_t *bytes, size_t size);
    /* A line has been added to the status's `events`. */
    void (*event)(void *context, const char *text);
    /* A message is being delivered; msg->time_ps is its arrival. */
    void (*trace)(void *context, const struct msg *msg, uint64_t sent_ps);
    /* A kill of the schedule has found its CN. */
    void (*scheduled_kill)(void *context, const struct fault *kill);
    /* Seconds on a real clock. Only reported; nothing in the run depends on it. */
    double (*wall_s)(void *context);
};

enum phase {
    PHASE_JOINING,
    PHASE_SETUP,
    PHASE_RUNNING, /* the timed part, which starts at model time 0 */
    PHASE_FINISHING,
    PHASE_HALTING,
    PHASE_CLEANING,
    PHASE_SEALING,
    PHASE_ENDED,
};

/* `config` must outlive the switch. */
struct sw *switch_create(const struct config *config, struct switch_links links,
                         struct switch_listener listener);
void switch_destroy(struct sw *sw);
/* Call it before any node joins. The run then repeats the external events of that result.json. */
bool switch_replay(struct sw *sw, const json_t *result, struct error *error);

/* Replaces *id with one of the same kind, CN or MN, that a process on `host` can join as. */
bool switch_find_free_id(const struct sw *sw, const struct host_name *host, unsigned *id,
                         struct error *error);
/* Where the process that has just joined as `id` runs. */
void switch_note_host(struct sw *sw, unsigned id, const struct host_name *host);
/* A process asks to be node `id`. `pid` is only shown. A refusal says why. */
bool switch_join(struct sw *sw, unsigned id, int64_t pid, unsigned *generation,
                 struct error *error);
/* The empty frame that the node's next answer goes into. */
struct frame *switch_uplink(struct sw *sw, unsigned id);
/*
 * Call it once that frame is filled in. False if the frame is impossible: none of it counts then,
 * and the driver drops the link and calls switch_lose.
 */
bool switch_receive(struct sw *sw, unsigned id, struct error *error);
/*
 * The node's link has ended or been dropped, or its process will never join. `why` completes "cn2
 * ...", as in "closed its link". The driver passes on nothing more from that link.
 */
void switch_lose(struct sw *sw, unsigned id, const char *why);
/* Tells the workers to stop, since run.duration is over. */
void switch_stop(struct sw *sw);
/* Ends the run at once, as `failed`. */
void switch_abort(struct sw *sw, const char *format, ...) PRINTF_LIKE(2);

/*
 * With the virtual clock: if every answer is in, closes the window and opens the next; `now_ps` is
 * ignored. With the wall clock: does what is due at `now_ps`, which is 0 before PHASE_RUNNING and
 * counts from its start afterwards. Returns when to call again even if no link has news: 0 for at
 * once, or NEVER.
 */
uint64_t switch_advance(struct sw *sw, uint64_t now_ps);

/* Whether a node that has joined owes a frame. Only then does switch.timeout apply to it. */
bool switch_awaits(const struct sw *sw, unsigned id);
/* Whether the run waits for a process to join as this node, which switch.join_timeout limits. */
bool switch_expects(const struct sw *sw, unsigned id);
enum phase switch_phase(const struct sw *sw);
const char *phase_name(enum phase phase);

enum {
    RESULT_FORMAT = 1,
    RESULT_MODEL = 2, /* rises in any release in which some configuration gives another digest */
};

/* A new object that describes the run so far; docs/result-format.md lists its keys. */
json_t *switch_status(const struct sw *sw);
