#include "switch_daemon/stats/events.h"

#include <stdio.h>
#include <stdlib.h>

#include "switch_daemon/state.h"

/* Some of the text comes from other processes, so it is cut short and made fit for a terminal. */
static char *format_text(const char *format, va_list args)
{
    char text[MAX_TEXT_BYTES];
    vsnprintf(text, sizeof text, format, args);
    json_t *as_utf8 = json_string(text);
    for (unsigned char *at = (unsigned char *)text; *at != '\0'; at++) {
        if (*at < ' ' || *at == 0x7f || (*at > 0x7f && as_utf8 == NULL)) {
            *at = *at < ' ' ? ' ' : '?';
        }
    }
    json_decref(as_utf8);
    return mem_strdup(text);
}

void events_add(struct sw *sw, uint64_t time_ps, const char *format, ...)
{
    struct events *events = &sw->events;
    size_t slot = events->count++ % KEPT_EVENTS;
    va_list args;
    va_start(args, format);
    free(events->ring[slot].text);
    events->ring[slot].text = format_text(format, args);
    events->ring[slot].time_ps = time_ps;
    va_end(args);
    if (sw->listener.event != NULL) {
        sw->listener.event(sw->listener.context, events->ring[slot].text);
    }
}

json_t *events_to_json(const struct events *events)
{
    json_t *list = json_array();
    for (size_t i = events->count - min_u64(events->count, KEPT_EVENTS); i < events->count; i++) {
        json_array_append_new(list, json_pack("{sf ss}", "time_ns",
                                              to_ns(events->ring[i % KEPT_EVENTS].time_ps), "text",
                                              events->ring[i % KEPT_EVENTS].text));
    }
    return list;
}

void events_free(struct events *events)
{
    for (size_t i = 0; i < KEPT_EVENTS; i++) {
        free(events->ring[i].text);
    }
    for (size_t i = 0; i < MAX_LINES_KEPT; i++) {
        free(events->warnings.texts[i]);
        free(events->reasons.texts[i]);
    }
}

void lines_add(struct lines *lines, const char *format, ...)
{
    if (lines->count < MAX_LINES_KEPT) {
        va_list args;
        va_start(args, format);
        lines->texts[lines->count] = format_text(format, args);
        va_end(args);
    }
    lines->count++;
}

void lines_add_once(struct lines *lines, const uint8_t *text, size_t size)
{
    for (size_t i = 0; i < min_u64(lines->count, MAX_LINES_KEPT); i++) {
        if (strlen(lines->texts[i]) == size && memcmp(lines->texts[i], text, size) == 0) {
            return;
        }
    }
    lines_add(lines, "%.*s", (int)min_u64(size, MAX_TEXT_BYTES), (const char *)text);
}

json_t *lines_to_json(const struct lines *lines)
{
    json_t *list = json_array();
    for (size_t i = 0; i < min_u64(lines->count, MAX_LINES_KEPT); i++) {
        json_array_append_new(list, json_string(lines->texts[i]));
    }
    if (lines->count > MAX_LINES_KEPT) {
        json_array_append_new(list, json_sprintf("and %zu more", lines->count - MAX_LINES_KEPT));
    }
    return list;
}
