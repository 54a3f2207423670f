#include "cn_daemon/guest/ideal.h"

#include <errno.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/deadline.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    SETUP_CALLS_PER_STEP = 4096 /* keeps its frames small */
};

bool recxl_sys_is_ideal(void)
{
    return now.config->sync.model == SYNC_MODEL_IDEAL;
}

static void send(struct host *host, struct sync_message message)
{
    host_note(host->cn,
              (struct note){NOTE_SYNC, .size = sizeof message, .bytes = (uint8_t *)&message});
}

static void give_back(struct host *host, uint64_t address)
{
    struct sync_object *object = sync_table_find(&host->borrowed, address);
    if (object != NULL && object->is_lent) {
        object->is_lent = false;
        send(host, (struct sync_message){address, .call.op = SYNC_RETURN});
    }
}

/* The set-up's next step comes only when the arbiter has said all that it has to say. */
static void let_arbiter_answer(void)
{
    if (!now.is_timed) {
        context_switch_out(TASK_READY);
    }
}

/* A request gets exactly one answer, whether or not a SYNC_CANCEL comes in time. */
static struct sync_result await(struct answer *answer, struct sync_message request,
                                uint64_t deadline_ps, const char *what)
{
    let_arbiter_answer();
    while (!answer->has_come) {
        uint64_t until_ps;
        if (deadline_allows_sleep(deadline_ps, &until_ps)) {
            scheduler_await(&answer->has_come, request.address, until_ps, what);
        } else if (request.call.op == SYNC_COND_AWAIT && clock_ps() < deadline_ps) {
            return (struct sync_result){.outcome = EINTR}; /* it keeps its place in the queue */
        } else {
            spin_note_effect();
            request.call.op = SYNC_CANCEL;
            send(now.cpu->host, request);
            deadline_ps = NO_DEADLINE;
            let_arbiter_answer();
        }
    }
    answer->has_come = false;
    return answer->result;
}

/* Only the arbiter knows the fate of a holder, so whatever has to wait goes there. */
static struct sync_result apply_here(struct host *host, struct sync_message request)
{
    struct sync_object *object = sync_table_find(&host->borrowed, request.address);
    if (object == NULL || !object->is_lent || !sync_is_lendable(request.call.op) ||
        request.call.op == SYNC_SEM_VALUE) {
        return (struct sync_result){.outcome = SYNC_WAITS};
    }
    struct sync_result result = sync_apply(&object->state, &request, HOLDER_RUNS);
    if (result.outcome >= 0) {
        send(host,
             (struct sync_message){request.address, {.op = SYNC_UPDATE}, .state = object->state});
    }
    return result;
}

static struct sync_result carry_out(struct sync_message request, uint64_t deadline_ps,
                                    const char *what)
{
    struct host *host = now.cpu->host;
    struct task *task = now.cpu->task;
    if (request.call.op == SYNC_COND_AWAIT) {
        return await(&task->signal, request, deadline_ps, what);
    }
    struct sync_result result = apply_here(host, request);
    if (result.outcome != SYNC_WAITS) {
        return result;
    }
    task->has_polled |= deadline_ps == 0 || request.call.op == SYNC_SEM_VALUE;
    give_back(host, request.address);
    send(host, request);
    return request.call.op <= SYNC_BARRIER_WAIT
               ? await(&task->answer, request, deadline_ps == 0 ? NO_DEADLINE : deadline_ps, what)
               : (struct sync_result){0};
}

static bool releases(enum sync_op op)
{
    return op == SYNC_UNLOCK || op == SYNC_SEM_POST || op == SYNC_BARRIER_WAIT ||
           op == SYNC_COND_SIGNAL || op == SYNC_COND_BROADCAST || op == SYNC_THREAD_END;
}

/* A loop may sleep if it only takes and frees locks, or polls what SYNC_CHANGED will tell it of. */
static void tell_spin_detector(enum sync_op op, int outcome)
{
    if (op <= SYNC_UNLOCK && outcome == 0) {
        now.thread->spin.locks_held += op == SYNC_UNLOCK ? -1 : 1;
    } else if (op != SYNC_SEM_VALUE && outcome != ETIMEDOUT && outcome != SYNC_NEEDS_KIND) {
        spin_note_effect();
    }
}

struct sync_result recxl_sys_ideal(const void *object, struct sync_call call, uint64_t deadline_ps,
                                   const char *what)
{
    memory_sync();
    if (releases(call.op)) {
        recxl_mfence();
    }
    if (!now.is_timed && ++now.cpu->host->setup_calls % SETUP_CALLS_PER_STEP == 0) {
        let_arbiter_answer();
    }
    uint32_t self = now.thread->handle;
    struct sync_life life = {(uint8_t)handle_cn(now.cpu->host, self),
                             (uint8_t)(self >> HANDLE_ID_BITS)};
    call.flags |= deadline_ps == 0 ? SYNC_TRY : 0;
    struct sync_result result =
        carry_out((struct sync_message){(uintptr_t)object, call, .thread = self, .life = life},
                  deadline_ps, what);
    tell_spin_detector(call.op, result.outcome);
    if (result.outcome == SYNC_HOLDER_DIED) {
        recxl_sys_give_up(what, object, result.value);
    }
    return result;
}

static void take_answer(struct host *host, const struct sync_message *message)
{
    struct task *task = host->tasks;
    while (task != NULL && (task->state == TASK_AWAY || task->thread->handle != message->thread)) {
        task = task->next_of_host;
    }
    if (task != NULL) {
        *(message->call.op == SYNC_ANSWER ? &task->answer : &task->signal) =
            (struct answer){true, message->result};
        scheduler_notify(host, task);
    }
}

void ideal_receive(struct host *host, const uint8_t *bytes, size_t size)
{
    struct sync_message message;
    if (size != sizeof message) {
        fault_note(host, NOTE_FAULT, "protocol error: a program's runtime got a damaged message");
        return;
    }
    memcpy(&message, bytes, size);
    if (message.call.op == SYNC_LEND) {
        struct sync_object *object = sync_table_get(&host->borrowed, message.address);
        object->is_lent = true;
        object->state = message.state;
    } else if (message.call.op == SYNC_RECALL) {
        give_back(host, message.address);
    } else if (message.call.op == SYNC_CHANGED) {
        scheduler_wake_pollers(host);
    } else {
        take_answer(host, &message);
    }
}

void ideal_report_deaths(struct host *host)
{
    for (unsigned cn = 0; cn < host->cns && recxl_sys_is_ideal(); cn++) {
        unsigned dead_lives = host->view.generations[cn] + !has_bit(host->view.members, cn);
        if (dead_lives > 0) {
            send(host, (struct sync_message){.call.op = SYNC_DEATH,
                                             .life = {(uint8_t)cn, (uint8_t)(dead_lives - 1)}});
        }
    }
}
