/* The OMP_* variables, which are read when the program first needs one. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "tools/recxl-cc/support/openmp/openmp.h"

enum {
    STACK_KIB = 24 * 1024
};

static const char *const SCHEDULES[] = {"", "static", "dynamic", "guided", "auto"};

static _Alignas(LINE) struct environment values;

static bool take_word(const char **text, const char *word)
{
    *text += strspn(*text, " \t");
    bool is_there = strncasecmp(*text, word, strlen(word)) == 0;
    *text += is_there ? strlen(word) : 0;
    return is_there;
}

static bool is_at_end(const char *text)
{
    return text[strspn(text, " \t")] == '\0';
}

/* -1 if there is none. */
static int take_number(const char **text)
{
    char *end = NULL;
    long number = strtol(*text, &end, 10);
    bool is_there = end != *text && number >= 0 && number <= INT_MAX;
    *text = end;
    return is_there ? (int)number : -1;
}

static bool parse_number(const char *text, int least, int *value)
{
    int number = take_number(&text);
    bool ok = number >= least && is_at_end(text);
    *value = ok ? number : *value;
    return ok;
}

static bool parse_truth(const char *text, bool *value)
{
    bool is_true = take_word(&text, "true") || take_word(&text, "1");
    bool ok = (is_true || take_word(&text, "false") || take_word(&text, "0")) && is_at_end(text);
    *value = ok ? is_true : *value;
    return ok;
}

static bool read_threads(const char *text)
{
    int threads[LISTED_LEVELS] = {0};
    int count = 0;
    do {
        int number = take_number(&text);
        if (count == LISTED_LEVELS || number < 1) {
            return false;
        }
        threads[count++] = number;
    } while (take_word(&text, ","));
    if (is_at_end(text)) {
        memcpy(values.threads, threads, sizeof threads);
        values.settings.threads = threads[0];
        values.settings.active_levels = (uint8_t)count;
    }
    return is_at_end(text);
}

static bool read_schedule(const char *text)
{
    unsigned modifier = take_word(&text, "monotonic:") ? omp_sched_monotonic : 0;
    take_word(&text, "nonmonotonic:");
    for (unsigned kind = omp_sched_static; kind <= omp_sched_auto; kind++) {
        int chunk = kind != omp_sched_static;
        if (take_word(&text, SCHEDULES[kind])) {
            bool ok = take_word(&text, ",") ? parse_number(text, 1, &chunk) : is_at_end(text);
            values.settings.schedule = ok ? kind | modifier : omp_sched_static;
            values.settings.chunk = ok ? chunk : 0;
            return ok;
        }
    }
    return false;
}

static bool read_dynamic(const char *text)
{
    return parse_truth(text, &values.settings.is_dynamic);
}

static bool read_nested(const char *text)
{
    bool is_nested = values.settings.active_levels > 1;
    bool ok = parse_truth(text, &is_nested);
    values.settings.active_levels = is_nested ? UINT8_MAX : 1;
    return ok;
}

static bool read_active_levels(const char *text)
{
    int levels = values.settings.active_levels;
    bool ok = parse_number(text, 0, &levels);
    values.settings.active_levels = (uint8_t)(levels < UINT8_MAX ? levels : UINT8_MAX);
    return ok;
}

static bool read_thread_limit(const char *text)
{
    return parse_number(text, 1, &values.thread_limit);
}

static bool read_task_priority(const char *text)
{
    return parse_number(text, 0, &values.task_priority);
}

static bool read_cancellation(const char *text)
{
    return parse_truth(text, &values.cancels);
}

static bool read_stack_size(const char *text)
{
    int64_t size = take_number(&text);
    int64_t kib = take_word(&text, "b")   ? size / 1024
                  : take_word(&text, "m") ? size * 1024
                  : take_word(&text, "g") ? size * 1024 * 1024
                                          : size;
    return size > 0 && kib <= STACK_KIB;
}

static bool read_binding(const char *text)
{
    return take_word(&text, "false");
}

static void display(void)
{
    const struct settings *first = &values.settings;
    fprintf(stderr,
            "OPENMP DISPLAY ENVIRONMENT BEGIN\n  OMP_NUM_THREADS = '%d'\n  OMP_SCHEDULE = '%s,%d'\n"
            "  OMP_DYNAMIC = '%s'\n  OMP_MAX_ACTIVE_LEVELS = '%d'\n  OMP_THREAD_LIMIT = '%d'\n"
            "  OMP_STACKSIZE = '%dK'\nOPENMP DISPLAY ENVIRONMENT END\n",
            first->threads, SCHEDULES[first->schedule & ~omp_sched_monotonic], first->chunk,
            first->is_dynamic ? "TRUE" : "FALSE", first->active_levels > 0, values.thread_limit,
            STACK_KIB);
}

static bool read_display(const char *text)
{
    bool shows = take_word(&text, "verbose");
    bool ok = shows || parse_truth(text, &shows);
    if (shows) {
        display();
    }
    return ok;
}

static void read_all(void)
{
    static const char TRUTH[] = "it must be true or false";
    static const char NUMBER[] = "it must be a whole number";
    static const char PLACEMENT[] = "thread i always runs on CN i mod --cns";
    static const struct {
        const char *name;
        bool (*read)(const char *text);
        const char *why;
    } VARIABLES[] = {
        {"OMP_NUM_THREADS", read_threads, "it must be a positive number, or a list of up to 8"},
        {"OMP_SCHEDULE", read_schedule, "it must be static, dynamic, guided or auto[,CHUNK]"},
        {"OMP_DYNAMIC", read_dynamic, TRUTH},
        {"OMP_NESTED", read_nested, TRUTH},
        {"OMP_MAX_ACTIVE_LEVELS", read_active_levels, NUMBER},
        {"OMP_THREAD_LIMIT", read_thread_limit, "it must be a positive number"},
        {"OMP_MAX_TASK_PRIORITY", read_task_priority, NUMBER},
        {"OMP_CANCELLATION", read_cancellation, TRUTH},
        {"OMP_STACKSIZE", read_stack_size, "a thread's stack is always 24 MiB"},
        {"OMP_PROC_BIND", read_binding, PLACEMENT},
        {"OMP_PLACES", read_binding, PLACEMENT},
        {"OMP_DISPLAY_AFFINITY", read_binding, PLACEMENT},
        {"OMP_DISPLAY_ENV", read_display, TRUTH},
    };
    values.settings = (struct settings){omp_get_num_procs(), omp_sched_static, .active_levels = 1};
    values.thread_limit = INT_MAX;
    for (size_t i = 0; i < sizeof VARIABLES / sizeof *VARIABLES; i++) {
        const char *text = getenv(VARIABLES[i].name);
        if (text != NULL && !VARIABLES[i].read(text)) {
            fprintf(stderr, "recxl: warning: %s=%s is ignored: %s\n", VARIABLES[i].name, text,
                    VARIABLES[i].why);
        }
    }
}

const struct environment *environment(void)
{
    static _Alignas(LINE) pthread_once_t once = PTHREAD_ONCE_INIT;
    static __thread bool is_read;
    if (!is_read) {
        pthread_once(&once, read_all);
        is_read = true;
    }
    return &values;
}

struct settings *settings(void)
{
    if (here.context.settings.threads == 0) {
        here.context.settings = environment()->settings;
    }
    return &here.context.settings;
}

void omp_display_env(UNUSED int is_verbose)
{
    environment();
    display();
}
