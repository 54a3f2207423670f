#include "cn_daemon/guest/migration.h"

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/interrupts.h"
#include "cn_daemon/guest/publish.h"
#include "cn_daemon/guest/scheduler.h"
#include "cn_daemon/guest/written.h"

/* The used parts of a slot: of the third and second stacks, and from the stack pointer to the end.
 */
enum {
    PARTS = 3
};

static const uintptr_t PART_ENDS[PARTS] = {SLOT_PRIVATE_TOP, SLOT_ESCAPE_TOP,
                                           SLOT_THREAD + sizeof(struct thread)};
static const uintptr_t PART_LIMITS[PARTS] = {STACK_BYTES, STACK_BYTES,
                                             SLOT_THREAD - SLOT_STACK_BOTTOM};

struct guest_message {
    uint32_t kind;
    uint32_t handle;
    void *argument;
    uint64_t region;
    uint64_t time_ps;
    uint64_t setup_ps;          /* only cn0 ran the set-up, and every node's clocks include it */
    uint64_t part_bytes[PARTS]; /* they follow; 0 where the CNs share a process */
};

void migration_send(struct host *host, unsigned cn, const void *bytes, size_t size)
{
    host_note(host->cn,
              (struct note){.kind = NOTE_GUEST_MESSAGE, .node = cn, .bytes = bytes, .size = size});
}

static void start_thread(struct host *host, const struct guest_message *message)
{
    struct thread *thread = thread_create(message->handle, message->argument);
    thread->seen_ps = message->time_ps;
    now.setup_ps = message->setup_ps;
    task_make_ready(host, task_create(host, thread));
}

void migration_spawn(struct host *host, uint32_t handle, void *argument)
{
    struct guest_message message = {MESSAGE_SPAWN, handle, argument,
                                    .time_ps = host_now_ps(host->cn), .setup_ps = now.setup_ps};
    if (handle_cn(host, handle) == host->id) {
        start_thread(host, &message);
    } else {
        migration_send(host, handle_cn(host, handle), &message, sizeof message);
    }
}

/* It arrives within half a round trip, so before any thread there can have seen the pointer. */
void migration_tell_region(struct host *host, const struct thread *thread)
{
    struct guest_message message = {MESSAGE_REGION, thread->handle, .region = thread->region};
    if (handle_cn(host, thread->handle) != host->id) {
        migration_send(host, handle_cn(host, thread->handle), &message, sizeof message);
    }
}

void migration_interrupt(struct host *host, uint32_t handle)
{
    struct guest_message message = {MESSAGE_INTERRUPT, .handle = handle};
    if (handle_cn(host, handle) == host->id) {
        interrupt_receive(host, handle);
    } else {
        migration_send(host, handle_cn(host, handle), &message, sizeof message);
    }
}

void migration_end_everywhere(struct host *host)
{
    for (unsigned cn = 0; cn < host->cns; cn++) {
        migration_send(host, cn, &(struct guest_message){.kind = MESSAGE_END},
                       sizeof(struct guest_message));
    }
    scheduler_end(host);
}

static uint8_t *part_start(const struct guest_message *message, unsigned part)
{
    return pointer_to(slot_of(handle_id(message->handle)) + PART_ENDS[part] -
                      message->part_bytes[part]);
}

void migration_send_thread(struct host *host, struct task *task)
{
    const struct thread *thread = task->thread;
    uintptr_t slot = slot_of(handle_id(thread->handle));
    struct guest_message message = {task->is_remote ? MESSAGE_RETURN : MESSAGE_MIGRATE,
                                    .handle = thread->handle};
    if (!now.is_whole_cluster) {
        message.part_bytes[0] = slot + PART_ENDS[0] - thread->private_top;
        message.part_bytes[1] = thread->region != 0 ? 0 : slot + PART_ENDS[1] - thread->escape_top;
        message.part_bytes[2] = slot + PART_ENDS[2] - (uintptr_t)thread->stack_pointer;
    }
    task->sent.size = 0;
    buffer_append(&task->sent, &message, sizeof message);
    for (unsigned part = 0; part < PARTS; part++) {
        buffer_append(&task->sent, part_start(&message, part), message.part_bytes[part]);
    }
    migration_send(host, task->is_remote ? handle_cn(host, message.handle) : LIBC_CN,
                   task->sent.bytes, task->sent.size);
    task->state = TASK_AWAY;
    if (task->is_remote) {
        task_destroy(host, task);
        if (!now.is_whole_cluster) {
            slot_unmap(handle_id(message.handle));
        }
    }
}

static void receive_thread(struct host *host, const struct guest_message *message,
                           const uint8_t *parts)
{
    if (!now.is_whole_cluster) {
        slot_map(handle_id(message->handle));
    }
    for (unsigned part = 0; part < PARTS; parts += message->part_bytes[part++]) {
        memcpy(part_start(message, part), parts, message->part_bytes[part]);
    }
    struct task *task = task_create(host, thread_in_slot(handle_id(message->handle)));
    task->is_remote = true;
    if (task->thread->region != 0) {
        publish_learn(host, handle_id(message->handle), task->thread->region);
    }
    task_make_ready(host, task);
}

/*
 * Takes in one part of a slot that has come back; `back` and `sent` both end at `end`. Another
 * thread of this CN may have written there meanwhile, so only the bytes that cn0 changed are taken.
 */
static void merge_part(uint8_t *end, const uint8_t *back, size_t back_bytes, const uint8_t *sent,
                       size_t sent_bytes)
{
    for (size_t i = 1; i <= back_bytes; i++) {
        if (i > sent_bytes || back[back_bytes - i] != sent[sent_bytes - i]) {
            *(end - i) = back[back_bytes - i];
        }
    }
}

static void receive_thread_back(struct host *host, const struct guest_message *message,
                                const uint8_t *parts)
{
    struct task *task = host->tasks;
    while (task != NULL && (task->thread != thread_in_slot(handle_id(message->handle)) ||
                            task->state != TASK_AWAY)) {
        task = task->next_of_host;
    }
    if (task == NULL) {
        return; /* it belonged to an earlier generation of this CN */
    }
    struct guest_message sent;
    memcpy(&sent, task->sent.bytes, sizeof sent);
    const uint8_t *sent_parts = task->sent.bytes + sizeof sent;
    for (unsigned part = 0; part < PARTS; part++) {
        merge_part(part_start(message, part) + message->part_bytes[part], parts,
                   message->part_bytes[part], sent_parts, sent.part_bytes[part]);
        parts += message->part_bytes[part];
        sent_parts += sent.part_bytes[part];
    }
    task_make_ready(host, task);
}

static bool read_message(struct guest_message *message, const uint8_t *bytes, size_t size)
{
    if (size < sizeof *message) {
        return false;
    }
    memcpy(message, bytes, sizeof *message);
    size_t total = sizeof *message;
    for (unsigned part = 0; part < PARTS; total += message->part_bytes[part++]) {
        if (message->part_bytes[part] > PART_LIMITS[part]) {
            return false;
        }
    }
    return size == total && message->kind < MESSAGE_KINDS &&
           (message->kind == MESSAGE_END || handle_id(message->handle) < MAX_THREADS);
}

void migration_receive(struct host *host, const uint8_t *bytes, size_t size)
{
    struct guest_message message = {0};
    memcpy(&message.kind, bytes, min_u64(size, sizeof message.kind));
    if (message.kind == MESSAGE_WRITTEN ? !written_receive(host, bytes, size)
                                        : !read_message(&message, bytes, size)) {
        fault_note(host, NOTE_FAULT, "protocol error: a program's runtime got a damaged message");
    } else if (message.kind == MESSAGE_END) {
        scheduler_end(host);
    } else if (message.kind == MESSAGE_RETURN) {
        receive_thread_back(host, &message, bytes + sizeof message);
    } else if (message.kind == MESSAGE_REGION) {
        publish_learn(host, handle_id(message.handle), (uint16_t)message.region);
    } else if (message.kind == MESSAGE_INTERRUPT) {
        interrupt_receive(host, message.handle);
    } else if (message.kind == MESSAGE_MIGRATE) {
        receive_thread(host, &message, bytes + sizeof message);
    } else if (message.kind == MESSAGE_SPAWN &&
               message.handle >> HANDLE_ID_BITS == host_generation(host->cn)) {
        start_thread(host, &message);
    }
}
