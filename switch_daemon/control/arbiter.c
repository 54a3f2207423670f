/*
 * The paper's simulator only enforces the order of its traces' lock and barrier events (section
 * VI). Here the switch does, since it outlives every CN. It talks in notes, which use no link and
 * arrive at the start of the next window.
 *
 * 1. Waiters are served in the order in which their requests came.
 * 2. An object that nobody waits for is lent to the CN that used it last. That CN applies requests
 *    by itself, and sends each new state. A frame counts whole, so when a CN dies the arbiter's
 *    state matches the stores that survive.
 * 3. Any request for a lent object is parked until the object has been returned.
 * 4. A holder counts as dead only once a CN says so, after a recovery. So its stores are back in
 *    memory before the next owner is told.
 */
#include "switch_daemon/control/arbiter.h"

#include <errno.h>
#include <stdlib.h>

#include "switch_daemon/state.h"

static void tell(struct sw *sw, unsigned cn, struct sync_message message)
{
    if (sw->members[cn].live) {
        notes_add(&sw->members[cn].down.notes,
                  (struct note){NOTE_SYNC, .size = sizeof message, .bytes = (uint8_t *)&message});
    }
}

static void tell_about(struct sw *sw, unsigned cn, enum sync_op op,
                       const struct sync_object *object)
{
    tell(sw, cn, (struct sync_message){object->address, {.op = op}, .state = object->state});
}

static void answer(struct sw *sw, const struct queued_request *request, struct sync_result result)
{
    struct sync_message message = request->message;
    message.call.op = message.call.op == SYNC_COND_ENTER ? SYNC_SIGNALLED : SYNC_ANSWER;
    message.result = result;
    tell(sw, request->sender, message);
}

static struct queued_request *request_at(const struct arbiter *arbiter, uint32_t name)
{
    return &arbiter->requests[name - 1];
}

static void enqueue(struct arbiter *arbiter, struct sync_queue *queue,
                    struct queued_request request)
{
    uint32_t name = arbiter->free_request;
    if (name != 0) {
        arbiter->free_request = request_at(arbiter, name)->next;
    } else {
        arbiter->requests = mem_grow(arbiter->requests, &arbiter->request_capacity,
                                     arbiter->request_count + 1, sizeof request);
        name = (uint32_t)++arbiter->request_count;
    }
    request.next = 0;
    *request_at(arbiter, name) = request;
    *(queue->first == 0 ? &queue->first : &request_at(arbiter, queue->last)->next) = name;
    queue->last = name;
}

static struct queued_request dequeue(struct arbiter *arbiter, struct sync_queue *queue)
{
    uint32_t name = queue->first;
    struct queued_request request = *request_at(arbiter, name);
    queue->first = request.next;
    *request_at(arbiter, name) = (struct queued_request){.next = arbiter->free_request};
    arbiter->free_request = name;
    return request;
}

/* Times out the CN's requests for that thread, or with a thread of 0 all of them. True if it had
 * any. */
static bool withdraw(struct sw *sw, struct sync_queue *queue, unsigned cn, uint32_t thread)
{
    struct sync_queue kept = {0};
    bool has_any = false;
    while (queue->first != 0) {
        struct queued_request request = dequeue(&sw->arbiter, queue);
        if (request.sender == cn && request.message.call.op <= SYNC_COND_ENTER &&
            (thread == 0 || request.message.thread == thread)) {
            answer(sw, &request, (struct sync_result){.outcome = ETIMEDOUT});
            has_any = true;
        } else {
            enqueue(&sw->arbiter, &kept, request);
        }
    }
    *queue = kept;
    return has_any;
}

static enum holder_fate fate_of_holder(const struct arbiter *arbiter,
                                       const struct sync_state *state)
{
    if (state->holder_life.generation < arbiter->dead_lives[state->holder_life.cn]) {
        return HOLDER_DIED;
    }
    return map_get(&arbiter->ended, state->holder) != 0 ? HOLDER_ENDED : HOLDER_RUNS;
}

static void tell_pollers(struct sw *sw, struct sync_object *object)
{
    FOR_EACH_BIT (cn, object->pollers) {
        tell_about(sw, cn, SYNC_CHANGED, object);
    }
    object->pollers = 0;
}

/* False if the request has to wait. */
static bool try_to_serve(struct sw *sw, struct sync_object *object,
                         const struct queued_request *request)
{
    struct sync_result result =
        sync_apply(&object->state, &request->message, fate_of_holder(&sw->arbiter, &object->state));
    if (result.outcome == SYNC_WAITS) {
        return false;
    }
    answer(sw, request, result);
    if (request->message.call.op == SYNC_SEM_VALUE) {
        object->pollers |= bit(request->sender);
    } else {
        tell_pollers(sw, object);
        object->borrower = request->sender;
    }
    return true;
}

static void serve_waiters(struct sw *sw, struct sync_object *object)
{
    while (object->waiting.first != 0) {
        const struct queued_request *first = request_at(&sw->arbiter, object->waiting.first);
        if (!sync_is_lendable(first->message.call.op) || !try_to_serve(sw, object, first)) {
            return;
        }
        dequeue(&sw->arbiter, &object->waiting);
    }
}

/* Only a reader could get past those who wait: a lock that anybody else could take has none. */
static void take_lendable(struct sw *sw, struct sync_object *object, struct queued_request request)
{
    struct sync_call call = request.message.call;
    bool queues = call.op == SYNC_READ_LOCK && (call.flags & SYNC_OVERTAKES) == 0 &&
                  object->waiting.first != 0 && object->state.holder != request.message.thread;
    if (!queues && try_to_serve(sw, object, &request)) {
        serve_waiters(sw, object);
        object->is_lent = object->waiting.first == 0 && object->parked.first == 0 &&
                          object->state.readers <= 1 && call.op != SYNC_SEM_VALUE &&
                          sw->members[object->borrower].live;
        if (object->is_lent) {
            tell_about(sw, object->borrower, SYNC_LEND, object);
        }
    } else if (call.flags & SYNC_TRY) {
        answer(sw, &request, (struct sync_result){.outcome = ETIMEDOUT});
        object->pollers |= bit(request.sender);
        sw->arbiter.pollers |= bit(request.sender);
    } else {
        enqueue(&sw->arbiter, &object->waiting, request);
    }
}

static void wake(struct sw *sw, struct sync_object *object, uint32_t count)
{
    for (; count > 0 && object->waiting.first != 0; count--) {
        struct queued_request request = dequeue(&sw->arbiter, &object->waiting);
        answer(sw, &request, (struct sync_result){0});
    }
}

/* A thread that has arrived stays counted if it dies, as it would in memory. */
static void arrive(struct sw *sw, struct sync_object *object, struct queued_request request)
{
    if (++object->arrived < object->state.units) {
        enqueue(&sw->arbiter, &object->waiting, request);
        return;
    }
    object->arrived = 0;
    wake(sw, object, UINT32_MAX);
    answer(sw, &request, (struct sync_result){object->state.units == 0 ? EINVAL : 0, 1});
}

static void take_request(struct sw *sw, struct sync_object *object, struct queued_request request)
{
    struct sync_call call = request.message.call;
    if (sync_is_lendable(call.op)) {
        take_lendable(sw, object, request);
    } else if (call.op == SYNC_BARRIER_WAIT) {
        arrive(sw, object, request);
    } else if (call.op == SYNC_COND_ENTER) {
        enqueue(&sw->arbiter, &object->waiting, request);
    } else if (call.op == SYNC_COND_SIGNAL || call.op == SYNC_COND_BROADCAST) {
        wake(sw, object, call.op == SYNC_COND_SIGNAL ? 1 : UINT32_MAX);
    } else if (call.op == SYNC_INIT) {
        object->state = (struct sync_state){.units = call.value};
        object->arrived = 0;
    } else if (call.op == SYNC_CANCEL) {
        bool was_waiting = withdraw(sw, &object->waiting, request.sender, request.message.thread);
        object->arrived -= was_waiting && object->arrived > 0; /* it has left a barrier */
        serve_waiters(sw, object);
        tell_pollers(sw, object);
    }
}

static void take_back(struct sw *sw, struct sync_object *object)
{
    object->is_lent = false;
    while (object->parked.first != 0) {
        take_request(sw, object, dequeue(&sw->arbiter, &object->parked));
    }
}

/* A holder has ended or died. A lent object has no waiters, so this changes none. */
static void look_again(struct sw *sw)
{
    struct arbiter *arbiter = &sw->arbiter;
    for (size_t i = 0; i < arbiter->request_count; i++) {
        struct sync_object *object =
            sync_table_find(&arbiter->table, arbiter->requests[i].message.address);
        if (object != NULL) {
            serve_waiters(sw, object);
        }
    }
    FOR_EACH_BIT (cn, arbiter->pollers) {
        tell(sw, cn, (struct sync_message){.call.op = SYNC_CHANGED});
    }
    arbiter->pollers = 0;
}

static void take_for_object(struct sw *sw, struct sync_object *object,
                            struct queued_request request)
{
    enum sync_op op = request.message.call.op;
    bool is_borrower = object->is_lent && object->borrower == request.sender;
    if (op == SYNC_UPDATE && is_borrower) {
        object->state = request.message.state;
        tell_pollers(sw, object);
    } else if (op == SYNC_RETURN && is_borrower) {
        take_back(sw, object);
    } else if (object->is_lent) {
        if (object->parked.first == 0) {
            tell_about(sw, object->borrower, SYNC_RECALL, object);
        }
        enqueue(&sw->arbiter, &object->parked, request);
    } else {
        take_request(sw, object, request);
    }
}

void arbiter_take_note(struct sw *sw, unsigned cn, const struct note *note)
{
    struct arbiter *arbiter = &sw->arbiter;
    struct queued_request request = {.sender = (uint8_t)cn};
    const struct sync_message *message = memcpy(&request.message, note->bytes, sizeof *message);
    if (message->call.op == SYNC_DEATH) {
        uint16_t *dead = &arbiter->dead_lives[message->life.cn];
        *dead = (uint16_t)max_u64(*dead, message->life.generation + 1U);
        look_again(sw);
    } else if (message->call.op == SYNC_THREAD_END) {
        if (map_get(&arbiter->ended, message->thread) == 0) {
            map_put(&arbiter->ended, message->thread, 1);
        }
        look_again(sw);
    } else if (message->call.op != SYNC_INIT || message->call.value != 0 ||
               sync_table_find(&arbiter->table, message->address) != NULL) {
        take_for_object(sw, sync_table_get(&arbiter->table, message->address), request);
    }
}

/* Its parked requests that need no answer stay, since their threads had gone on. */
void arbiter_drop_cn(struct sw *sw, unsigned cn)
{
    struct sync_table *table = &sw->arbiter.table;
    for (size_t i = 0; i < table->count; i++) {
        struct sync_object *object = &table->objects[i];
        withdraw(sw, &object->waiting, cn, 0);
        withdraw(sw, &object->parked, cn, 0);
        if (object->is_lent && object->borrower == cn) {
            take_back(sw, object);
        }
        serve_waiters(sw, object);
    }
}

void arbiter_free(struct arbiter *arbiter)
{
    sync_table_free(&arbiter->table);
    free(arbiter->requests);
    map_free(&arbiter->ended);
}
