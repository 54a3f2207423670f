/* The messages that cross the fabric. docs/protocol.md tells the story; this lists the fields. */
#pragma once

#include "libnode/ids.h"
#include "libnode/line.h"
#include "libnode/safeguard.h"

enum msg_type {
    /*
     * Coherence, with CXL.mem's names. All carry `line`. In a request `mask` is the time it left;
     * the grant returns that plus the time spent at the home, which gives the CN the round trip.
     */
    MSG_MEM_RD,       /* wants the data; to write it, if MSG_EXCLUSIVE */
    MSG_MEM_INV,      /* a sharer wants to write */
    MSG_MEM_WR,       /* write-back: version, data; MSG_KEEP unless the line is being evicted */
    MSG_MEM_WR_PTL,   /* write-through: version, mask, data */
    MSG_MEM_CLN_EVCT, /* a clean line has left the CN; MSG_EXCLUSIVE if it was owned */
    MSG_CMP,          /* a write or eviction is done; MSG_SNOOPED if a snoop crossed it */
    MSG_CMP_S,        /* grants a shared copy, with MemData in the same packet: version, data */
    MSG_CMP_E,        /* grants ownership: version; with MemData if MSG_DATA */
    MSG_MEM_DATA,     /* never alone, but counted for each grant that carries data */
    MSG_BI_SNP_DATA,  /* the owner must give up writing */
    MSG_BI_SNP_INV,   /* give up the line; MSG_EXCLUSIVE if the home takes the CN for its owner */
    MSG_BI_RSP_S,
    MSG_BI_RSP_I,

    /* Replication and dumps. `epoch` is that of the sender's placement. */
    MSG_REPL,         /* core, seq, line, mask, data; `tag` is the place in the store buffer */
    MSG_REPL_ACK,     /* core, seq, line, tag */
    MSG_VAL,          /* core, seq, line, stamp, version */
    MSG_DUMP_MARK,    /* stamp: the sender's dump period ends here */
    MSG_LOG_FLUSH,    /* stamp: the sender has paused here, for the recovery whose epoch is `tag` */
    MSG_LOG_DUMP,     /* data: bytes from `stamp` on of chunk `seq`, which has `tag` bytes */
    MSG_DUMP_DONE,    /* the sender's dump had `seq` chunks for this MN */
    MSG_DUMP_RELEASE, /* the MN holds the dump. These three have MSG_WHOLE_LOG in a recovery */

    /* Recovery. `epoch` is the recovery's. A view is described in view.h. */
    MSG_MSI,                    /* a view */
    MSG_INTERRUPT,              /* a view */
    MSG_INTERRUPT_RESP,         /* the unit has every member's last timestamp */
    MSG_INIT_RECOV,             /* a view */
    MSG_FETCH_LATEST_VERS,      /* data: `seq` of the `tag` lines that this MN asks the unit for */
    MSG_FETCH_LATEST_VERS_RESP, /* line, mask, data: `seq` commits merged, up to `version` */
    MSG_INIT_RECOV_RESP,        /* the directory is repaired */
    MSG_SAVE_LOG,               /* dump the whole log */
    MSG_SAVE_LOG_RESP,
    MSG_RECOV_END, /* a view */
    MSG_RECOV_END_RESP,
    MSG_MSI_DONE, /* the manager tells the switch that the recovery is over */

    MSG_TYPES
};

enum msg_flag {
    MSG_EXCLUSIVE = 1 << 0,
    MSG_KEEP = 1 << 1,
    MSG_SNOOPED = 1 << 2,
    MSG_DATA = 1 << 3,
    MSG_WHOLE_LOG = 1 << 4,
    MSG_ALL_FLAGS = (1 << 5) - 1,
};

struct msg {
    /* The envelope: all that the switch needs in order to route. */
    uint64_t time_ps; /* of departure on an uplink, of arrival on a downlink */
    uint8_t type;
    uint8_t src;
    uint8_t dst;
    uint8_t flags;

    uint8_t core;
    uint32_t epoch;
    uint32_t line;
    uint32_t tag;
    uint32_t seq;   /* these two wrap around */
    uint32_t stamp; /* the logical timestamp */
    uint64_t version;
    uint64_t mask; /* the bytes of `data` that count; for a view, the members */
    uint8_t data[LINE_BYTES];
};

const char *msg_name(enum msg_type type);
/* Finds a type by its name, in any letter case. */
bool msg_parse(const char *name, enum msg_type *type);
/* Whether a node of the sender's kind ever sends this type to a node of the receiver's kind. */
bool msg_route_is_legal(const struct msg *msg);

/* The bytes of `data` that the message carries. It has no branch, as types come in no order. */
static inline uint64_t msg_data_mask(const struct msg *msg)
{
    const uint64_t masked = bit(MSG_MEM_WR_PTL) | bit(MSG_REPL) | bit(MSG_LOG_DUMP) |
                            bit(MSG_FETCH_LATEST_VERS) | bit(MSG_FETCH_LATEST_VERS_RESP);
    const uint64_t whole = bit(MSG_MEM_WR) | bit(MSG_MSI) | bit(MSG_INTERRUPT) |
                           bit(MSG_INIT_RECOV) | bit(MSG_RECOV_END);
    uint64_t grants = (bit(MSG_CMP_S) | bit(MSG_CMP_E)) & -(uint64_t)((msg->flags & MSG_DATA) != 0);
    return (msg->mask & -(uint64_t)has_bit(masked, msg->type)) |
           -(uint64_t)has_bit(whole | grants, msg->type);
}

/* The size on the modelled link: a header of one slot of a CXL flit, and the words that it carries.
 */
static inline unsigned msg_model_bytes(const struct msg *msg)
{
    return 16 + WORD_BYTES * count_words(msg_data_mask(msg));
}
