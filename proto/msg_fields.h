/* Which fields of cxl.proto each opcode has. Only these are written, and only these are read. */
#pragma once

#include "libnode/msg.h"
#include "proto/field_numbers.h"

/* A set of fields has one bit for each field number. */
#define F(field) (UINT64_C(1) << Msg_##field)
#define ENVELOPE (F(time_ps) | F(opcode) | F(src) | F(dst))
#define COHERENCE (ENVELOPE | F(line))
#define GRANT (COHERENCE | F(version) | F(rtt_start_ps) | F(mem_data) | F(data))
#define IN_EPOCH (ENVELOPE | F(epoch))
#define STORE (IN_EPOCH | F(core) | F(seq) | F(line))
#define DUMP (IN_EPOCH | F(whole_log))
#define VIEW (IN_EPOCH | F(members) | F(placed_epoch) | F(placed_members) | F(generations))
#define OTHER_PAYLOADS (F(chunk_data) | F(generations) | F(wanted))
/* The codec takes these first, and can then pass over all the rest with one test. */
#define BUSY_FIELDS UINT64_C(0xffff)

static const uint64_t MSG_FIELDS_OF[MSG_TYPES] = {
    [MSG_MEM_RD] = COHERENCE | F(exclusive) | F(rtt_start_ps),
    [MSG_MEM_INV] = COHERENCE | F(rtt_start_ps),
    [MSG_MEM_WR] = COHERENCE | F(version) | F(keep) | F(data),
    [MSG_MEM_WR_PTL] = COHERENCE | F(version) | F(byte_mask) | F(data),
    [MSG_MEM_CLN_EVCT] = COHERENCE | F(exclusive),
    [MSG_CMP] = COHERENCE | F(snooped),
    [MSG_CMP_S] = GRANT,
    [MSG_CMP_E] = GRANT,
    [MSG_MEM_DATA] = ENVELOPE,
    [MSG_BI_SNP_DATA] = COHERENCE | F(exclusive),
    [MSG_BI_SNP_INV] = COHERENCE | F(exclusive),
    [MSG_BI_RSP_S] = COHERENCE,
    [MSG_BI_RSP_I] = COHERENCE,
    [MSG_REPL] = STORE | F(store_index) | F(byte_mask) | F(data),
    [MSG_REPL_ACK] = STORE | F(store_index),
    [MSG_VAL] = STORE | F(timestamp) | F(version),
    [MSG_DUMP_MARK] = IN_EPOCH | F(timestamp),
    [MSG_LOG_FLUSH] = IN_EPOCH | F(timestamp) | F(recovery_epoch),
    [MSG_LOG_DUMP] = DUMP | F(chunk) | F(chunk_bytes) | F(chunk_offset) | F(chunk_data),
    [MSG_DUMP_DONE] = DUMP | F(chunks),
    [MSG_DUMP_RELEASE] = DUMP,
    [MSG_MSI] = VIEW,
    [MSG_INTERRUPT] = VIEW,
    [MSG_INTERRUPT_RESP] = IN_EPOCH,
    [MSG_INIT_RECOV] = VIEW,
    [MSG_FETCH_LATEST_VERS] = IN_EPOCH | F(total_lines) | F(wanted),
    [MSG_FETCH_LATEST_VERS_RESP] =
        IN_EPOCH | F(line) | F(commits) | F(version) | F(byte_mask) | F(data),
    [MSG_INIT_RECOV_RESP] = IN_EPOCH,
    [MSG_SAVE_LOG] = IN_EPOCH,
    [MSG_SAVE_LOG_RESP] = IN_EPOCH,
    [MSG_RECOV_END] = VIEW,
    [MSG_RECOV_END_RESP] = IN_EPOCH,
    [MSG_MSI_DONE] = IN_EPOCH,
};
