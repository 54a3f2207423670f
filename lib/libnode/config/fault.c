#include "libnode/config/fault.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/suggest.h"
#include "libnode/config/text_file.h"
#include "libnode/config/units.h"
#include "libnode/model_time.h"

#define MAX_FAULT_TIME_PS (PS_PER_S * 3600 * 720)

static bool is_numbered(const char *name, const char *kind)
{
    return strncasecmp(name, kind, 2) == 0 && name[2] != '\0' &&
           name[2 + strspn(name + 2, "0123456789")] == '\0';
}

static bool parse_target(const char *name, struct fault *fault, struct error *error)
{
    if (strcasecmp(name, "manager") == 0) {
        fault->target = FAULT_MANAGER;
        return true;
    }
    if (strcasecmp(name, "random") == 0) {
        fault->target = FAULT_RANDOM;
        return true;
    }
    if (is_numbered(name, "mn") || strcasecmp(name, "switch") == 0) {
        return error_set(error, "only CNs can be killed or restarted, not an MN or the switch");
    }
    if (!is_numbered(name, "cn")) {
        return error_set(error, "unknown target '%.60s'; use cnN, manager or random", name);
    }
    unsigned long cn = strtoul(name + 2, NULL, 10);
    if (cn >= MAX_CNS) {
        return error_set(error, "there is no %.60s: a cluster has at most %d CNs", name, MAX_CNS);
    }
    fault->target = FAULT_CN;
    fault->cn = (unsigned)cn;
    return true;
}

static bool parse_message(const char *name, enum msg_type *type, struct error *error)
{
    if (msg_parse(name, type)) {
        return *type != MSG_MEM_DATA ||
               error_set(error, "MemData is never sent alone; use Cmp-S or Cmp-E, which carry it");
    }
    struct suggestion suggestion = {.typed = name};
    for (enum msg_type known = 0; known < MSG_TYPES; known++) {
        suggestion_offer(&suggestion, msg_name(known));
    }
    error_set(error, "unknown message '%.60s'", name);
    return suggestion_explain(&suggestion, "",
                              "use a time, or a message such as REPL, VAL or InitRecov", error);
}

static bool parse_trigger(char *text, struct fault *fault, struct error *error)
{
    if (!isalpha((unsigned char)*text)) {
        return parse_time(text, &fault->time_ps, error) &&
               (fault->time_ps <= MAX_FAULT_TIME_PS || error_set(error, "the time is over 720h"));
    }
    const char *name = text_trim(strsep(&text, ":"));
    fault->count = 1;
    if (!parse_message(name, &fault->type, error) ||
        (text != NULL && !parse_count(text, &fault->count, error))) {
        return false;
    }
    return fault->count > 0 || error_set(error, "messages are counted from 1");
}

static bool parse_fault(const char *text, struct fault *fault, struct error *error)
{
    char *copy = mem_strdup(text);
    char *trigger = copy;
    const char *target = text_trim(strsep(&trigger, "@"));
    bool ok = false;
    if (trigger == NULL || *skip_blanks(trigger) == '\0') {
        error_set(error, "expected TARGET@TIME or TARGET@MESSAGE[:COUNT], such as cn2@50us");
    } else if (strchr(trigger, '@') != NULL) {
        error_set(error, "separate faults with commas");
    } else {
        ok = parse_target(target, fault, error) && parse_trigger(text_trim(trigger), fault, error);
    }
    free(copy);
    return ok || error_prefix(error, "'%.60s': ", text);
}

static bool add_fault(struct fault_list *list, const char *text, struct error *error)
{
    if (list->count == MAX_FAULTS) {
        return error_set(error, "more than %d faults", MAX_FAULTS);
    }
    struct fault *fault = &list->items[list->count++];
    memset(fault, 0, sizeof *fault);
    return parse_fault(text, fault, error);
}

bool fault_list_parse(struct fault_list *list, const char *text, struct error *error)
{
    char *copy = mem_strdup(text);
    bool ok = true;
    for (char *rest = copy; ok && rest != NULL;) {
        const char *item = text_trim(strsep(&rest, ","));
        ok = *item == '\0' || add_fault(list, item, error);
    }
    free(copy);
    return ok;
}

struct formatted fault_name(const struct fault *fault)
{
    struct node_name cn = node_name(fault->cn);
    const char *target = fault->target == FAULT_CN        ? cn.text
                         : fault->target == FAULT_MANAGER ? "manager"
                                                          : "random";
    if (fault->count == 0) {
        return formatted("%s@%s", target, format_time(fault->time_ps).text);
    }
    return fault->count == 1
               ? formatted("%s@%s", target, msg_name(fault->type))
               : formatted("%s@%s:%" PRIu64, target, msg_name(fault->type), fault->count);
}

void fault_format(const struct fault *fault, struct buffer *text)
{
    buffer_printf(text, "%s", fault_name(fault).text);
}

/* No spaces, so that the list is one word in a shell command. */
void fault_list_format(const struct fault_list *list, struct buffer *text)
{
    for (unsigned i = 0; i < list->count; i++) {
        buffer_printf(text, "%s%s", i == 0 ? "" : ",", fault_name(&list->items[i]).text);
    }
}
