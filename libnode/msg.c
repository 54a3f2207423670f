#include "libnode/msg.h"

#include <strings.h>

/* One slot of a CXL flit. */
enum {
    HEADER_BYTES = 16
};

enum kind {
    CN,
    MN,
    SWITCH
};

enum payload {
    NOTHING,
    MASKED,
    LINE,
    LINE_IF_FLAGGED
};

static const struct {
    const char *name;
    enum kind from;
    enum kind to;
    enum payload payload;
} TYPES[MSG_TYPES] = {
    [MSG_MEM_RD] = {"MemRd", CN, MN, NOTHING},
    [MSG_MEM_INV] = {"MemInv", CN, MN, NOTHING},
    [MSG_MEM_WR] = {"MemWr", CN, MN, LINE},
    [MSG_MEM_WR_PTL] = {"MemWrPtl", CN, MN, MASKED},
    [MSG_MEM_CLN_EVCT] = {"MemClnEvct", CN, MN, NOTHING},
    [MSG_CMP] = {"Cmp", MN, CN, NOTHING},
    [MSG_CMP_S] = {"Cmp-S", MN, CN, LINE_IF_FLAGGED},
    [MSG_CMP_E] = {"Cmp-E", MN, CN, LINE_IF_FLAGGED},
    [MSG_MEM_DATA] = {"MemData", SWITCH, SWITCH, NOTHING},
    [MSG_BI_SNP_DATA] = {"BISnpData", MN, CN, NOTHING},
    [MSG_BI_SNP_INV] = {"BISnpInv", MN, CN, NOTHING},
    [MSG_BI_RSP_S] = {"BIRspS", CN, MN, NOTHING},
    [MSG_BI_RSP_I] = {"BIRspI", CN, MN, NOTHING},
    [MSG_REPL] = {"REPL", CN, CN, MASKED},
    [MSG_REPL_ACK] = {"REPL_ACK", CN, CN, NOTHING},
    [MSG_VAL] = {"VAL", CN, CN, NOTHING},
    [MSG_DUMP_MARK] = {"DumpMark", CN, CN, NOTHING},
    [MSG_LOG_FLUSH] = {"LogFlush", CN, CN, NOTHING},
    [MSG_LOG_DUMP] = {"LogDump", CN, MN, MASKED},
    [MSG_DUMP_DONE] = {"DumpDone", CN, MN, NOTHING},
    [MSG_DUMP_RELEASE] = {"DumpRelease", MN, CN, NOTHING},
    [MSG_MSI] = {"MSI", SWITCH, CN, LINE},
    [MSG_INTERRUPT] = {"Interrupt", CN, CN, LINE},
    [MSG_INTERRUPT_RESP] = {"InterruptResp", CN, CN, NOTHING},
    [MSG_INIT_RECOV] = {"InitRecov", CN, MN, LINE},
    [MSG_FETCH_LATEST_VERS] = {"FetchLatestVers", MN, CN, MASKED},
    [MSG_FETCH_LATEST_VERS_RESP] = {"FetchLatestVersResp", CN, MN, MASKED},
    [MSG_INIT_RECOV_RESP] = {"InitRecovResp", MN, CN, NOTHING},
    [MSG_SAVE_LOG] = {"SaveLog", CN, CN, NOTHING},
    [MSG_SAVE_LOG_RESP] = {"SaveLogResp", CN, CN, NOTHING},
    [MSG_RECOV_END] = {"RecovEnd", CN, CN, LINE},
    [MSG_RECOV_END_RESP] = {"RecovEndResp", CN, CN, NOTHING},
    [MSG_MSI_DONE] = {"MSIDone", CN, SWITCH, NOTHING},
};

const char *msg_name(enum msg_type type)
{
    return type < MSG_TYPES ? TYPES[type].name : "unknown";
}

bool msg_parse(const char *name, enum msg_type *type)
{
    for (enum msg_type candidate = 0; candidate < MSG_TYPES; candidate++) {
        if (strcasecmp(name, TYPES[candidate].name) == 0) {
            *type = candidate;
            return true;
        }
    }
    return false;
}

uint64_t msg_data_mask(const struct msg *msg)
{
    switch (TYPES[msg->type].payload) {
    case MASKED:
        return msg->mask;
    case LINE:
        return WHOLE_LINE;
    case LINE_IF_FLAGGED:
        return msg->flags & MSG_DATA ? WHOLE_LINE : 0;
    default:
        return 0;
    }
}

unsigned msg_model_bytes(const struct msg *msg)
{
    return HEADER_BYTES + WORD_BYTES * count_bits(touched_words(msg_data_mask(msg)));
}

static enum kind kind_of(unsigned id)
{
    if (is_cn(id)) {
        return CN;
    }
    return is_mn(id) ? MN : SWITCH;
}

bool msg_route_is_legal(const struct msg *msg)
{
    return msg->type < MSG_TYPES && msg->src < NODE_IDS && msg->dst < NODE_IDS &&
           TYPES[msg->type].from == kind_of(msg->src) && TYPES[msg->type].to == kind_of(msg->dst);
}
