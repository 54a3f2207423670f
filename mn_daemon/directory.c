#include "mn_daemon/directory.h"

#include <inttypes.h>
#include <stdlib.h>

/* Requests are named by their index + 1, so that 0 is none. */
struct request {
    uint32_t next;
    uint32_t line;
    uint8_t cn;
    bool exclusive;
    bool orphaned;       /* its CN has died */
    uint64_t snooped;    /* the CNs whose answer is due; only a line's first request has any */
    uint64_t transit_ps; /* the time that the request took to get here */
};

void directory_init(struct directory *directory, struct port *port, const struct config *config,
                    struct memory *memory)
{
    *directory = (struct directory){
        .port = port,
        .config = config,
        .memory = memory,
        .members = low_bits(config->cluster.cns),
    };
}

void directory_free(struct directory *directory)
{
    map_free(&directory->queues);
    free(directory->requests);
}

static struct request *request_at(const struct directory *directory, uint32_t name)
{
    return &directory->requests[name - 1];
}

static struct request *first_request(const struct directory *directory,
                                     const struct line_info *info, uint32_t line)
{
    return info->busy ? request_at(directory, map_get(&directory->queues, line)) : NULL;
}

static void enqueue(struct directory *directory, struct line_info *info, struct request request)
{
    uint32_t name = directory->free_request;
    if (name != 0) {
        directory->free_request = request_at(directory, name)->next;
    } else {
        directory->requests = mem_grow(directory->requests, &directory->request_capacity,
                                       directory->request_count + 1, sizeof request);
        name = (uint32_t)++directory->request_count;
    }
    *request_at(directory, name) = request;

    struct request *last = first_request(directory, info, request.line);
    if (last == NULL) {
        map_put(&directory->queues, request.line, name);
        info->busy = true;
        return;
    }
    while (last->next != 0) {
        last = request_at(directory, last->next);
    }
    last->next = name;
}

static void dequeue(struct directory *directory, struct line_info *info, uint32_t line)
{
    uint32_t name = map_get(&directory->queues, line);
    struct request *first = request_at(directory, name);
    map_remove(&directory->queues, line);
    info->busy = first->next != 0;
    if (info->busy) {
        map_put(&directory->queues, line, first->next);
    }
    *first = (struct request){.next = directory->free_request};
    directory->free_request = name;
}

static void grant(struct directory *directory, struct line_info *info,
                  const struct request *request)
{
    bool needs_data = !has_bit(info->holders, request->cn);
    info->holders |= bit(request->cn);
    info->owned = info->holders == bit(request->cn);

    /* The directory is kept in DRAM beside the data, so a grant without data takes as long. */
    uint64_t delay_ps = dram_serve(&directory->memory->dram, needs_data ? LINE_BYTES : 0,
                                   directory->config->memory.dram_latency_ps);
    struct msg *msg =
        port_send(directory->port, info->owned ? MSG_CMP_E : MSG_CMP_S, request->cn, delay_ps);
    msg->line = request->line;
    msg->version = info->version;
    msg->rtt_start_ps = msg->time_ps - request->transit_ps;
    if (needs_data) {
        msg->mem_data = true;
        memory_read(directory->memory, request->line, msg->data);
    }
}

/* Grants the request if nobody is in its way. Otherwise snoops those who are, and returns false. */
static bool try_grant(struct directory *directory, struct line_info *info, struct request *request)
{
    uint64_t others = info->holders & ~bit(request->cn);
    if (others == 0 || (!info->owned && !request->exclusive)) {
        grant(directory, info, request);
        return true;
    }
    request->snooped = others;
    FOR_EACH_BIT (cn, others) {
        struct msg *snoop = port_send(directory->port,
                                      request->exclusive ? MSG_BI_SNP_INV : MSG_BI_SNP_DATA, cn, 0);
        snoop->line = request->line;
        snoop->exclusive = info->owned;
    }
    return false;
}

static void serve(struct directory *directory, struct line_info *info, uint32_t line)
{
    while (info->busy) {
        struct request *first = first_request(directory, info, line);
        if (first->snooped != 0 || (!first->orphaned && !try_grant(directory, info, first))) {
            return;
        }
        dequeue(directory, info, line);
    }
}

static void receive_request(struct directory *directory, struct line_info *info,
                            const struct msg *msg)
{
    struct request request = {
        .line = msg->line,
        .cn = msg->src,
        .exclusive = msg->opcode == MSG_MEM_INV || msg->exclusive,
        .transit_ps = directory->port->now_ps - msg->rtt_start_ps,
    };
    if (info->busy || !try_grant(directory, info, &request)) {
        enqueue(directory, info, request);
    }
}

static void receive_snoop_answer(struct directory *directory, struct line_info *info,
                                 const struct msg *msg)
{
    struct request *first = first_request(directory, info, msg->line);
    if (first == NULL || !has_bit(first->snooped, msg->src)) {
        port_reject(directory->port, msg, "no snoop is out");
        return;
    }
    first->snooped &= ~bit(msg->src);
    info->owned = false;
    if (msg->opcode == MSG_BI_RSP_I) {
        info->holders &= ~bit(msg->src);
    }
    serve(directory, info, msg->line);
}

/*
 * Whether the CN has yet to answer a snoop. An owner that evicts as a mere sharer has answered
 * with BIRspS, and the eviction has overtaken that.
 */
static bool snoop_crossed(const struct directory *directory, const struct line_info *info,
                          const struct msg *msg, bool as_owner)
{
    const struct request *first = first_request(directory, info, msg->line);
    return first != NULL && has_bit(first->snooped, msg->src) && as_owner == info->owned;
}

static void receive_write(struct directory *directory, struct line_info *info,
                          const struct msg *msg)
{
    bool has_data = msg->opcode != MSG_MEM_CLN_EVCT;
    bool as_owner = has_data || msg->exclusive;
    if (!has_bit(info->holders, msg->src) || (as_owner && !info->owned)) {
        port_reject(directory->port, msg, "the sender does not hold the line like that");
        return;
    }
    if (has_data) {
        memory_write(directory->memory, msg->line, msg->version, msg_data_mask(msg), msg->data);
    }
    bool persists = msg->opcode == MSG_MEM_WR_PTL;
    uint64_t latency_ps = persists ? directory->config->memory.pmem_latency_ps
                                   : directory->config->memory.dram_latency_ps;
    /* DRAM moves whole lines, so a store of one byte occupies it as long as a write-back does. */
    uint64_t delay_ps = dram_serve(&directory->memory->dram, has_data ? LINE_BYTES : 0, latency_ps);
    struct msg *done = port_send(directory->port, MSG_CMP, msg->src, delay_ps);
    done->line = msg->line;
    if (!persists && !msg->keep) {
        done->snooped = snoop_crossed(directory, info, msg, as_owner);
        info->holders &= ~bit(msg->src);
        info->owned = false;
    }
}

void directory_receive(struct directory *directory, const struct msg *msg)
{
    struct line_info *info = memory_info(directory->memory, msg->line);
    if (!has_bit(directory->members, msg->src)) {
        port_reject(directory->port, msg, "the sender is not a member");
    } else if (msg->opcode == MSG_MEM_RD || msg->opcode == MSG_MEM_INV) {
        receive_request(directory, info, msg);
    } else if (msg->opcode == MSG_BI_RSP_S || msg->opcode == MSG_BI_RSP_I) {
        receive_snoop_answer(directory, info, msg);
    } else {
        receive_write(directory, info, msg);
    }
}

void directory_set_members(struct directory *directory, uint64_t members)
{
    directory->members = members;
    /* Marked for good, since the id may come back as a new CN while the request still waits. */
    for (size_t i = 0; i < directory->request_count; i++) {
        struct request *request = &directory->requests[i];
        request->orphaned =
            (request->orphaned && SAFEGUARD(NEW_LIFE)) || !has_bit(members, request->cn);
    }
    for (size_t i = 0; i < directory->request_count; i++) {
        struct request *request = &directory->requests[i];
        if ((request->snooped & ~members) == 0) {
            continue;
        }
        uint32_t line = request->line;
        struct line_info *info = memory_info(directory->memory, line);
        if ((info->holders & ~members) == 0) {
            request->snooped &= members;
            serve(directory, info, line);
        }
    }
}

void directory_explain(struct directory *directory)
{
    for (size_t i = 0; i < directory->request_count; i++) {
        const struct request *request = &directory->requests[i];
        if (request->snooped != 0) {
            port_note_text(directory->port, NOTE_WAITING,
                           "%s waits for %s to answer a snoop of 0x%" PRIx64 " on behalf of %s",
                           node_name(directory->port->id).text,
                           node_name(lowest_bit(request->snooped)).text,
                           line_address(request->line), node_name(request->cn).text);
        }
    }
}
