#include "switch_daemon/control/external.h"

#include <stdio.h>

#include "switch_daemon/state.h"

static const char *const KIND_NAMES[EXTERNAL_KINDS] = {"death", "death_in_frame", "rejoin", "stop"};

void external_record(struct sw *sw, enum external_kind kind, unsigned cn)
{
    if (!sw->external.replaying && !sw->wall) {
        *MEM_PUSH(sw->external.events, sw->external.count, sw->external.capacity) =
            (struct external_event){sw->window, kind, cn};
    }
}

json_t *external_to_json(const struct external *external)
{
    json_t *events = json_array();
    for (size_t i = 0; i < external->count; i++) {
        const struct external_event *event = &external->events[i];
        struct node_name name = node_name(event->cn);
        json_array_append_new(events, json_pack("{sI ss ss*}", "window", (json_int_t)event->window,
                                                "what", KIND_NAMES[event->kind], "node",
                                                event->kind == EXTERNAL_STOP ? NULL : name.text));
    }
    return events;
}

static bool parse_event(const struct sw *sw, json_t *json, struct external_event *event)
{
    json_int_t window;
    const char *what;
    const char *node = NULL;
    if (json_unpack(json, "{sI ss s?s}", "window", &window, "what", &what, "node", &node) != 0 ||
        window < 0) {
        return false;
    }
    *event = (struct external_event){.window = (uint64_t)window};
    while (event->kind < EXTERNAL_KINDS && strcmp(what, KIND_NAMES[event->kind]) != 0) {
        event->kind++;
    }
    return event->kind == EXTERNAL_STOP ||
           (event->kind < EXTERNAL_KINDS && node != NULL && node_parse(node, &event->cn) &&
            event->cn < sw->config->cluster.cns);
}

bool switch_replay(struct sw *sw, const json_t *result, struct error *error)
{
    struct external *external = &sw->external;
    const json_t *events = json_object_get(result, "outside");
    if (sw->wall) {
        return error_set(error, "a run on the wall clock cannot be replayed");
    }
    if (!json_is_array(events)) {
        return error_set(error, "the result has no list under \"outside\"");
    }
    for (size_t i = 0; i < json_array_size(events); i++) {
        struct external_event event;
        if (!parse_event(sw, json_array_get(events, i), &event) ||
            (i > 0 && event.window < external->events[i - 1].window)) {
            return error_set(error, "item %zu of \"outside\" is malformed or out of order", i + 1);
        }
        *MEM_PUSH(external->events, external->count, external->capacity) = event;
    }
    external->replaying = true;
    return true;
}

static void repeat(struct sw *sw, const struct external_event *event)
{
    struct member *member = &sw->members[event->cn];
    if (event->kind == EXTERNAL_STOP) {
        sw->stop_asked = true;
    } else if (event->kind == EXTERNAL_REJOIN) {
        if (!has_bit(sw->membership.view.members, event->cn) && !member->live &&
            member->generations <= config_max_rejoins(sw->config)) {
            switch_request_spawn(sw, member);
        }
    } else if (member->live) {
        member->lost_frame |= event->kind == EXTERNAL_DEATH_IN_FRAME;
        member->replayed_death = sw->members_changing = true;
        if (!member->kill_pending) {
            snprintf(member->cause_of_death, sizeof member->cause_of_death,
                     "was killed, as in the run being replayed");
        }
    }
}

void external_repeat(struct sw *sw, enum external_kind kind)
{
    struct external *external = &sw->external;
    if (!external->replaying) {
        return;
    }
    while (external->next < external->count &&
           external->events[external->next].window < sw->window) {
        external->next++;
    }
    for (size_t i = external->next; i < external->count && external->events[i].window == sw->window;
         i++) {
        if (external->events[i].kind == kind) {
            repeat(sw, &external->events[i]);
        }
    }
}
