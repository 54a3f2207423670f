/* What a report draws over time: how full the logs were, and how each recovery went. */
#pragma once

#include <jansson.h>

#include "libnode/msg.h"

struct sw;

enum {
    FILL_INTERVALS = 128
};

/* The fullest log in each interval. When the intervals run out, each two become one. */
struct log_fill {
    uint64_t interval_ps;
    uint64_t end_ps; /* of the last interval */
    size_t count;
    uint64_t peak_bytes[FILL_INTERVALS];
};

/* When the messages of one type left their senders. */
struct message_span {
    uint64_t count;
    uint64_t first_ps;
    uint64_t last_ps;
};

/* The spans are those of a recovery's last epoch. */
struct recovery_history {
    struct message_span spans[MSG_TYPES - MSG_MSI];
    uint64_t known_dead;
    uint64_t dirty_lines;
    uint64_t log_bytes;
};

/* Call it before the node's counters change. */
void history_note_fill(struct sw *sw, uint64_t log_bytes);
/* For MSG_MSI and the types after it. */
void history_note_recovery(struct sw *sw, const struct msg *msg);

json_t *history_fill_to_json(const struct log_fill *fill);
/* `bytes` is by type of message. */
json_t *history_traffic_to_json(const uint64_t *bytes);
void history_add_to_recovery(json_t *recovery, const struct recovery_history *history);
