#include "cn_daemon/guest/travel.h"

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"

enum letter_kind {
    LETTER_SPAWN,
    LETTER_VISIT,
    LETTER_RETURN,
    LETTER_END,
    LETTER_KINDS
};

/* The used parts of a slot: of the second stack, and from the stack pointer to the end. */
enum {
    PARTS = 2
};

static const uintptr_t PART_ENDS[PARTS] = {SLOT_ESCAPE_TOP, SLOT_THREAD + sizeof(struct thread)};
static const uintptr_t PART_LIMITS[PARTS] = {STACK_BYTES, SLOT_THREAD - SLOT_STACK_BOTTOM};

struct letter {
    uint32_t kind;
    uint32_t handle;
    void *argument;
    uint64_t time_ps;
    uint64_t setup_ps;          /* only cn0 ran the set-up, and every node's clocks include it */
    uint64_t part_bytes[PARTS]; /* they follow; 0 where the CNs share a process */
};

static void post(struct host *host, unsigned cn, const void *bytes, size_t size)
{
    host_note(host->cn,
              (struct note){.kind = NOTE_GUEST_MESSAGE, .node = cn, .bytes = bytes, .size = size});
}

static void start_thread(struct host *host, const struct letter *letter)
{
    struct thread *thread = thread_create(letter->handle, letter->argument);
    thread->seen_ps = letter->time_ps;
    now.setup_ps = letter->setup_ps;
    task_make_ready(host, task_create(host, thread));
}

void travel_spawn(struct host *host, uint32_t handle, void *argument)
{
    struct letter letter = {LETTER_SPAWN, handle, argument, .time_ps = host_now_ps(host->cn),
                            .setup_ps = now.setup_ps};
    if (handle_cn(host, handle) == host->id) {
        start_thread(host, &letter);
    } else {
        post(host, handle_cn(host, handle), &letter, sizeof letter);
    }
}

void travel_end_everywhere(struct host *host)
{
    for (unsigned cn = 0; cn < host->cns; cn++) {
        post(host, cn, &(struct letter){.kind = LETTER_END}, sizeof(struct letter));
    }
    scheduler_end(host);
}

void travel(void)
{
    memory_sync();
    recxl_fence(now.worker);
    context_switch_out(TASK_LEAVING);
}

static uint8_t *part_start(const struct letter *letter, unsigned part)
{
    return pointer_to(slot_of(handle_id(letter->handle)) + PART_ENDS[part] -
                      letter->part_bytes[part]);
}

void travel_send(struct host *host, struct task *task)
{
    const struct thread *thread = task->thread;
    uintptr_t slot = slot_of(handle_id(thread->handle));
    struct letter letter = {task->is_visitor ? LETTER_RETURN : LETTER_VISIT,
                            .handle = thread->handle};
    if (!now.is_whole_cluster) {
        letter.part_bytes[0] = slot + PART_ENDS[0] - thread->escape_top;
        letter.part_bytes[1] = slot + PART_ENDS[1] - (uintptr_t)thread->stack_pointer;
    }
    task->departure.size = 0;
    buffer_append(&task->departure, &letter, sizeof letter);
    for (unsigned part = 0; part < PARTS; part++) {
        buffer_append(&task->departure, part_start(&letter, part), letter.part_bytes[part]);
    }
    post(host, task->is_visitor ? handle_cn(host, letter.handle) : HOME_CN, task->departure.bytes,
         task->departure.size);
    task->state = TASK_AWAY;
    if (task->is_visitor) {
        task_destroy(host, task);
        if (!now.is_whole_cluster) {
            slot_unmap(handle_id(letter.handle));
        }
    }
}

static void welcome_visitor(struct host *host, const struct letter *letter, const uint8_t *parts)
{
    if (!now.is_whole_cluster) {
        slot_map(handle_id(letter->handle));
    }
    for (unsigned part = 0; part < PARTS; parts += letter->part_bytes[part++]) {
        memcpy(part_start(letter, part), parts, letter->part_bytes[part]);
    }
    struct task *task = task_create(host, thread_in_slot(handle_id(letter->handle)));
    task->is_visitor = true;
    task_make_ready(host, task);
}

/* Both end at `end`. A neighbour may have written there meanwhile, so only changes are taken. */
static void merge_part(uint8_t *end, const uint8_t *back, size_t back_bytes, const uint8_t *sent,
                       size_t sent_bytes)
{
    for (size_t i = 1; i <= back_bytes; i++) {
        if (i > sent_bytes || back[back_bytes - i] != sent[sent_bytes - i]) {
            *(end - i) = back[back_bytes - i];
        }
    }
}

static void welcome_back(struct host *host, const struct letter *letter, const uint8_t *parts)
{
    struct task *task = host->tasks;
    while (task != NULL && (task->thread != thread_in_slot(handle_id(letter->handle)) ||
                            task->state != TASK_AWAY)) {
        task = task->next_of_host;
    }
    if (task == NULL) {
        return; /* it belonged to an earlier life of this CN */
    }
    struct letter sent;
    memcpy(&sent, task->departure.bytes, sizeof sent);
    const uint8_t *sent_parts = task->departure.bytes + sizeof sent;
    for (unsigned part = 0; part < PARTS; part++) {
        merge_part(part_start(letter, part) + letter->part_bytes[part], parts,
                   letter->part_bytes[part], sent_parts, sent.part_bytes[part]);
        parts += letter->part_bytes[part];
        sent_parts += sent.part_bytes[part];
    }
    task_make_ready(host, task);
}

static bool read_letter(struct letter *letter, const uint8_t *bytes, size_t size)
{
    if (size < sizeof *letter) {
        return false;
    }
    memcpy(letter, bytes, sizeof *letter);
    return letter->kind < LETTER_KINDS &&
           (letter->kind == LETTER_END || handle_id(letter->handle) < MAX_THREADS) &&
           letter->part_bytes[0] <= PART_LIMITS[0] && letter->part_bytes[1] <= PART_LIMITS[1] &&
           size == sizeof *letter + letter->part_bytes[0] + letter->part_bytes[1];
}

void travel_take_letter(struct host *host, const uint8_t *bytes, size_t size)
{
    static const char DAMAGED[] = "protocol error: a program's runtime got a damaged letter";
    struct letter letter;
    if (!read_letter(&letter, bytes, size)) {
        host_note(host->cn, (struct note){.kind = NOTE_FAULT,
                                          .bytes = (const uint8_t *)DAMAGED,
                                          .size = strlen(DAMAGED)});
    } else if (letter.kind == LETTER_END) {
        scheduler_end(host);
    } else if (letter.kind == LETTER_RETURN) {
        welcome_back(host, &letter, bytes + sizeof letter);
    } else if (letter.kind == LETTER_VISIT) {
        welcome_visitor(host, &letter, bytes + sizeof letter);
    } else if (letter.handle >> HANDLE_ID_BITS == host_generation(host->cn)) {
        start_thread(host, &letter);
    }
}
