#include "libnode/msg.h"

#include <strings.h>

enum kind {
    CN,
    MN,
    SWITCH
};

static const struct {
    const char *name;
    enum kind from;
    enum kind to;
} TYPES[MSG_TYPES] = {
    [MSG_MEM_RD] = {"MemRd", CN, MN},
    [MSG_MEM_INV] = {"MemInv", CN, MN},
    [MSG_MEM_WR] = {"MemWr", CN, MN},
    [MSG_MEM_WR_PTL] = {"MemWrPtl", CN, MN},
    [MSG_MEM_CLN_EVCT] = {"MemClnEvct", CN, MN},
    [MSG_CMP] = {"Cmp", MN, CN},
    [MSG_CMP_S] = {"Cmp-S", MN, CN},
    [MSG_CMP_E] = {"Cmp-E", MN, CN},
    [MSG_MEM_DATA] = {"MemData", SWITCH, SWITCH},
    [MSG_BI_SNP_DATA] = {"BISnpData", MN, CN},
    [MSG_BI_SNP_INV] = {"BISnpInv", MN, CN},
    [MSG_BI_RSP_S] = {"BIRspS", CN, MN},
    [MSG_BI_RSP_I] = {"BIRspI", CN, MN},
    [MSG_REPL] = {"REPL", CN, CN},
    [MSG_REPL_ACK] = {"REPL_ACK", CN, CN},
    [MSG_VAL] = {"VAL", CN, CN},
    [MSG_DUMP_MARK] = {"DumpMark", CN, CN},
    [MSG_LOG_FLUSH] = {"LogFlush", CN, CN},
    [MSG_LOG_DUMP] = {"LogDump", CN, MN},
    [MSG_DUMP_DONE] = {"DumpDone", CN, MN},
    [MSG_DUMP_RELEASE] = {"DumpRelease", MN, CN},
    [MSG_MSI] = {"MSI", SWITCH, CN},
    [MSG_INTERRUPT] = {"Interrupt", CN, CN},
    [MSG_INTERRUPT_RESP] = {"InterruptResp", CN, CN},
    [MSG_INIT_RECOV] = {"InitRecov", CN, MN},
    [MSG_FETCH_LATEST_VERS] = {"FetchLatestVers", MN, CN},
    [MSG_FETCH_LATEST_VERS_RESP] = {"FetchLatestVersResp", CN, MN},
    [MSG_INIT_RECOV_RESP] = {"InitRecovResp", MN, CN},
    [MSG_SAVE_LOG] = {"SaveLog", CN, CN},
    [MSG_SAVE_LOG_RESP] = {"SaveLogResp", CN, CN},
    [MSG_RECOV_END] = {"RecovEnd", CN, CN},
    [MSG_RECOV_END_RESP] = {"RecovEndResp", CN, CN},
    [MSG_MSI_DONE] = {"MSIDone", CN, SWITCH},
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

static enum kind kind_of(unsigned id)
{
    if (is_cn(id)) {
        return CN;
    }
    return is_mn(id) ? MN : SWITCH;
}

bool msg_route_is_legal(const struct msg *msg)
{
    return msg->opcode < MSG_TYPES && msg->src < NODE_IDS && msg->dst < NODE_IDS &&
           TYPES[msg->opcode].from == kind_of(msg->src) &&
           TYPES[msg->opcode].to == kind_of(msg->dst);
}
