/*
 * The messages that cross the fabric. proto/cxl.proto explains each opcode and each field, and
 * these definitions follow it.
 */
#pragma once

#include "libnode/ids.h"
#include "libnode/line.h"
#include "libnode/safeguard.h"

enum msg_type {
    /* Coherence. */
    MSG_MEM_RD,
    MSG_MEM_INV,
    MSG_MEM_WR,
    MSG_MEM_WR_PTL,
    MSG_MEM_CLN_EVCT,
    MSG_CMP,
    MSG_CMP_S,
    MSG_CMP_E,
    MSG_MEM_DATA,
    MSG_BI_SNP_DATA,
    MSG_BI_SNP_INV,
    MSG_BI_RSP_S,
    MSG_BI_RSP_I,

    /* Replication and dumps. */
    MSG_REPL,
    MSG_REPL_ACK,
    MSG_VAL,
    MSG_DUMP_MARK,
    MSG_LOG_FLUSH,
    MSG_LOG_DUMP,
    MSG_DUMP_DONE,
    MSG_DUMP_RELEASE,

    /* Recovery. */
    MSG_MSI,
    MSG_INTERRUPT,
    MSG_INTERRUPT_RESP,
    MSG_INIT_RECOV,
    MSG_FETCH_LATEST_VERS,
    MSG_FETCH_LATEST_VERS_RESP,
    MSG_INIT_RECOV_RESP,
    MSG_SAVE_LOG,
    MSG_SAVE_LOG_RESP,
    MSG_RECOV_END,
    MSG_RECOV_END_RESP,
    MSG_MSI_DONE,

    MSG_TYPES
};

/* The bools of a message, as bits of `flags`. */
enum msg_flag {
    MSG_EXCLUSIVE = 1 << 0,
    MSG_KEEP = 1 << 1,
    MSG_SNOOPED = 1 << 2,
    MSG_DATA = 1 << 3,
    MSG_WHOLE_LOG = 1 << 4,
    MSG_ALL_FLAGS = (1 << 5) - 1,
};

struct __attribute__((packed)) msg_wanted {
    uint32_t line;
    uint64_t after_version;
};

/*
 * Messages are copied at every hop, so fields that no opcode has together share their memory. The
 * first name in each union is the one that release 0.1 had for all of them.
 */
struct msg {
    uint64_t time_ps;
    union {
        uint8_t type, opcode;
    };
    uint8_t src;
    uint8_t dst;
    union {
        uint8_t flags;
        struct {
            bool exclusive : 1, keep : 1, snooped : 1, mem_data : 1, whole_log : 1;
        };
    };

    uint8_t core;
    uint32_t epoch;
    uint32_t line;
    union {
        uint32_t tag, store_index, recovery_epoch, chunk_bytes, total_lines, placed_epoch;
    };
    union {
        uint32_t seq, chunk, chunks, commits, wanted_count; /* `seq` wraps around */
    };
    union {
        uint32_t stamp, timestamp, chunk_offset; /* and so does `timestamp` */
    };
    union {
        uint64_t version, placed_members;
    };
    union {
        /* With `chunk_data` and `wanted` too, `byte_mask` has the bytes that are in use. */
        uint64_t mask, byte_mask, rtt_start_ps, members;
    };
    union {
        uint8_t data[LINE_BYTES], chunk_data[LINE_BYTES], generations[MAX_CNS];
        struct msg_wanted wanted[LINE_BYTES / sizeof(struct msg_wanted)];
    };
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
    uint64_t grants = (bit(MSG_CMP_S) | bit(MSG_CMP_E)) & -(uint64_t)(msg->mem_data);
    return (msg->byte_mask & -(uint64_t)has_bit(masked, msg->opcode)) |
           -(uint64_t)has_bit(whole | grants, msg->opcode);
}

/* The size on the modelled link: a header of one CXL flit slot, and the words that it carries. */
static inline unsigned msg_model_bytes(const struct msg *msg)
{
    return 16 + WORD_BYTES * count_words(msg_data_mask(msg));
}
