#include "tools/recxl/trace/line_history.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnode/buffer.h"
#include "libnode/model_time.h"

enum {
    BUSIEST_SHOWN = 10
};

/* A message, or with `failed` the start of a recovery. */
struct entry {
    struct traced message;
    uint64_t failed;
    size_t index;
};

struct history {
    uint64_t address;
    struct entry *entries;
    size_t count;
    size_t capacity;
    char states[MAX_CNS]; /* 'S', 'E', 'M', or 0 */
};

static void add(struct history *history, struct entry entry)
{

    entry.index = history->count;
    *MEM_PUSH(history->entries, history->count, history->capacity) = entry;
}

static void on_message(void *context, const struct traced *message)
{
    struct history *history = context;
    if (message->address == history->address) {
        add(history, (struct entry){.message = *message});
    }
}

static void on_deaths(void *context, uint64_t time_ps, uint64_t failed)
{
    if (failed != 0) {
        add(context, (struct entry){.message.sent_ps = time_ps, .failed = failed});
    }
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int by_departure(const void *first, const void *second)
{
    const struct entry *a = first;
    const struct entry *b = second;
    int order = compare(a->message.sent_ps, b->message.sent_ps);
    return order != 0 ? order : compare(a->index, b->index);
}

static void apply(struct history *history, const struct traced *message)
{
    char *state = &history->states[is_cn(message->from) ? message->from : message->to];
    switch (message->type) {
    case MSG_CMP_S:
    case MSG_BI_RSP_S:
        *state = 'S';
        break;
    case MSG_CMP_E:
    case MSG_MEM_WR_PTL:
        *state = 'E';
        break;
    case MSG_VAL:
        *state = 'M';
        break;
    case MSG_MEM_WR:
        *state = message->keep ? 'E' : '\0';
        break;
    case MSG_MEM_CLN_EVCT:
    case MSG_BI_RSP_I:
        *state = '\0';
        break;
    default:
        break;
    }
}

static void print_states(const struct history *history)
{
    bool is_held = false;
    for (unsigned cn = 0; cn < MAX_CNS; cn++) {
        if (history->states[cn] != '\0') {
            printf(" %s:%c", node_name(cn).text, history->states[cn]);
            is_held = true;
        }
    }
    puts(is_held ? "" : " -");
}

static void print_time(uint64_t time_ps)
{
    printf("%9" PRIu64 ".%03" PRIu64 " ", time_ps / PS_PER_NS, time_ps % PS_PER_NS);
}

static void print_message(struct history *history, const struct traced *message)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s", msg_name(message->type));
    if (message->type == MSG_MEM_RD && message->exclusive) {
        buffer_printf(&text, " to write");
    }
    if (message->type >= MSG_REPL && message->type <= MSG_VAL) {
        buffer_printf(&text, " core %u", message->core);
    }
    if (message->version != 0) {
        buffer_printf(&text, " v%" PRIu64, message->version);
    }
    apply(history, message);
    print_time(message->sent_ps);
    print_time(message->arrived_ps);
    printf(" %-4s %-4s %-26s", node_name(message->from).text, node_name(message->to).text,
           buffer_text(&text));
    print_states(history);
    buffer_free(&text);
}

static void print_deaths(struct history *history, const struct entry *entry)
{
    FOR_EACH_BIT (cn, entry->failed) {
        history->states[cn] = '\0';
        print_time(entry->message.sent_ps);
        printf("%14s %-4s %-31s", "", node_name(cn).text, "is found dead");
        print_states(history);
    }
}

bool line_history_print(const char *dir, uint64_t address, struct trace_extent *extent,
                        struct error *error)
{
    struct history history = {.address = address - address % LINE_BYTES};
    bool ok =
        trace_read(dir, (struct trace_visitor){&history, on_message, on_deaths}, extent, error);
    /* Deaths come last in the file. */
    if (ok && (history.count == 0 || history.entries[0].failed != 0)) {
        printf("no message in the trace is about the line at 0x%" PRIx64 "\n", history.address);
    } else if (ok) {
        qsort(history.entries, history.count, sizeof *history.entries, by_departure);
        printf("%13s %13s  %-4s %-4s %-26s %s\n", "sent (ns)", "arrived (ns)", "from", "to",
               "message", "states");
        for (const struct entry *at = history.entries; at < history.entries + history.count; at++) {
            at->failed != 0 ? print_deaths(&history, at) : print_message(&history, &at->message);
        }
    }
    free(history.entries);
    return ok;
}

static void on_any_message(void *context, const struct traced *message)
{
    buffer_append(context, &message->address, sizeof message->address);
}

static int by_value(const void *a, const void *b)
{
    return compare(*(const uint64_t *)a, *(const uint64_t *)b);
}

/* Turns the addresses into one key a line, which sorts by falling count and then by address. */
static size_t rank(uint64_t *items, size_t count)
{
    size_t lines = 0;
    qsort(items, count, sizeof *items, by_value);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && items[end] == items[first]) {
            end++;
        }
        items[lines++] = (UINT32_MAX - (end - first)) << 32 | line_of(items[first]);
    }
    qsort(items, lines, sizeof *items, by_value);
    return lines;
}

bool line_history_print_busiest(const char *dir, struct trace_extent *extent, struct error *error)
{
    struct buffer addresses = {0};
    bool ok =
        trace_read(dir, (struct trace_visitor){&addresses, on_any_message, NULL}, extent, error);
    uint64_t *keys = (void *)addresses.bytes;
    size_t lines = ok && keys != NULL ? rank(keys, addresses.size / sizeof *keys) : 0;
    if (ok) {
        printf("%zu messages are about %zu lines\n\nmessages  line\n",
               addresses.size / sizeof *keys, lines);
    }
    for (size_t i = 0; i < lines && i < BUSIEST_SHOWN; i++) {
        printf("%8" PRIu64 "  0x%" PRIx64 "\n", UINT32_MAX - (keys[i] >> 32),
               line_address((uint32_t)keys[i]));
    }
    buffer_free(&addresses);
    return ok;
}
