#include "switch_daemon/control/outside.h"

#include <stdio.h>

#include "switch_daemon/state.h"

static const char *const KIND_NAMES[OUTSIDE_KINDS] = {"death", "death_in_frame", "rejoin", "stop"};

static void add(struct outside *outside, struct outside_event event)
{
    outside->events =
        mem_grow(outside->events, &outside->capacity, outside->count + 1, sizeof event);
    outside->events[outside->count++] = event;
}

void outside_record(struct sw *sw, enum outside_kind kind, unsigned cn)
{
    if (!sw->outside.replaying && !sw->wall) {
        add(&sw->outside, (struct outside_event){sw->window, kind, cn});
    }
}

void outside_record_death(struct sw *sw, const struct member *member)
{
    outside_record(sw, member->lost_frame ? OUTSIDE_DEATH_IN_FRAME : OUTSIDE_DEATH, member->id);
}

json_t *outside_to_json(const struct outside *outside)
{
    json_t *events = json_array();
    for (size_t i = 0; i < outside->count; i++) {
        const struct outside_event *event = &outside->events[i];
        struct node_name name = node_name(event->cn);
        json_array_append_new(events, json_pack("{sI ss ss*}", "window", (json_int_t)event->window,
                                                "what", KIND_NAMES[event->kind], "node",
                                                event->kind == OUTSIDE_STOP ? NULL : name.text));
    }
    return events;
}

static bool parse_event(const struct sw *sw, json_t *json, struct outside_event *event)
{
    json_int_t window;
    const char *what;
    const char *node = NULL;
    if (json_unpack(json, "{sI ss s?s}", "window", &window, "what", &what, "node", &node) != 0 ||
        window < 0) {
        return false;
    }
    *event = (struct outside_event){.window = (uint64_t)window};
    while (event->kind < OUTSIDE_KINDS && strcmp(what, KIND_NAMES[event->kind]) != 0) {
        event->kind++;
    }
    return event->kind == OUTSIDE_STOP ||
           (event->kind < OUTSIDE_KINDS && node != NULL && node_parse(node, &event->cn) &&
            event->cn < sw->config->cluster.cns);
}

bool switch_replay(struct sw *sw, const json_t *result, struct error *error)
{
    struct outside *outside = &sw->outside;
    const json_t *events = json_object_get(result, "outside");
    if (sw->wall) {
        return error_set(error, "a run on the wall clock cannot be replayed");
    }
    if (!json_is_array(events)) {
        return error_set(error, "the result has no list under \"outside\"");
    }
    for (size_t i = 0; i < json_array_size(events); i++) {
        struct outside_event event;
        if (!parse_event(sw, json_array_get(events, i), &event) ||
            (i > 0 && event.window < outside->events[i - 1].window)) {
            return error_set(error, "item %zu of \"outside\" is malformed or out of order", i + 1);
        }
        add(outside, event);
    }
    outside->replaying = true;
    return true;
}

static void repeat(struct sw *sw, const struct outside_event *event)
{
    struct member *member = &sw->members[event->cn];
    if (event->kind == OUTSIDE_STOP) {
        sw->stop_asked = true;
    } else if (event->kind == OUTSIDE_REJOIN) {
        if (!has_bit(sw->membership.view.members, event->cn) && !member->live &&
            member->lives <= config_max_rejoins(sw->config)) {
            switch_summon(sw, member);
        }
    } else if (member->live) {
        member->lost_frame |= event->kind == OUTSIDE_DEATH_IN_FRAME;
        member->replayed_death = sw->is_eventful = true;
        if (!member->doomed) {
            snprintf(member->fate, sizeof member->fate, "was killed, as in the run being replayed");
        }
    }
}

void outside_repeat(struct sw *sw, enum outside_kind kind)
{
    struct outside *outside = &sw->outside;
    if (!outside->replaying) {
        return;
    }
    while (outside->next < outside->count && outside->events[outside->next].window < sw->window) {
        outside->next++;
    }
    for (size_t i = outside->next; i < outside->count && outside->events[i].window == sw->window;
         i++) {
        if (outside->events[i].kind == kind) {
            repeat(sw, &outside->events[i]);
        }
    }
}
