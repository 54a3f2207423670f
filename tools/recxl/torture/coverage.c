#include "tools/recxl/torture/coverage.h"

#include "libnode/config/units.h"

static const char *const SITUATION_NAMES[SITUATIONS] = {
    "a REPL spills to DRAM",
    "a full log pushes back",
    "a dump",
    "an early dump",
    "lines rebuilt from the logs",
    "several deaths in one recovery",
    "a recovery starts over",
    "one recovery after another",
    "a rejoin",
    "a CN dies while it rejoins",
    "fewer CNs than replicas",
    "one CN is left",
    "past the limit, and recovered",
    "past the limit, with the lines named",
    "write-back loses stores",
    "write-back with flushes loses other stores",
};

struct group {
    unsigned total;
    unsigned reached;
    bool in_full;
    struct buffer details;
};

static void add_words(uint64_t *total, const uint64_t *part, size_t bytes)
{
    for (size_t i = 0; i < bytes / sizeof *total; i++) {
        total[i] += part[i];
    }
}

void coverage_add(struct coverage *total, const struct coverage *part)
{
    add_words((uint64_t *)total, (const uint64_t *)part, sizeof *part);
}

void coverage_add_cn(struct coverage *total, const struct cn_coverage *part)
{
    add_words((uint64_t *)&total->cn, (const uint64_t *)part, sizeof *part);
}

static void note(struct group *group, uint64_t count, const char *first, const char *second)
{
    group->total++;
    group->reached += count > 0;
    if (count == 0 || group->in_full) {
        buffer_printf(&group->details, "  %14s  %s%s%s\n",
                      count == 0 ? "not reached:" : human_count(count).text, first,
                      *second == '\0' ? "" : " ", second);
    }
}

static void print_group(FILE *to, const char *name, struct group *group)
{
    fprintf(to, "%-16s%u of %u\n%s", name, group->reached, group->total,
            buffer_text(&group->details));
    buffer_free(&group->details);
    *group = (struct group){.in_full = group->in_full};
}

static void note_cells(struct group *group, const struct coverage *coverage)
{
    for (enum line_state state = 0; state < LINE_STATES; state++) {
        for (enum line_event event = 0; event < LINE_EVENTS; event++) {
            if (coherence_has_cell(state, event)) {
                note(group, coverage->cn.cells[state][event], line_state_name(state),
                     line_event_name(event));
            }
        }
    }
}

static void note_crash_points(struct group *group, const struct coverage *coverage)
{
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        if (type != MSG_MEM_DATA) { /* it is sent inside a grant */
            note(group, coverage->died_at[type], "a death at", msg_name(type));
        }
    }
    for (enum phase phase = 0; phase < PHASE_ENDED; phase++) {
        note(group, coverage->died_in_phase[phase], "a death from outside during",
             phase_name(phase));
    }
}

void coverage_print(FILE *to, const struct coverage *coverage, bool in_full)
{
    struct group group = {.in_full = in_full};
    note_cells(&group, coverage);
    print_group(to, "table cells", &group);
    for (enum recovery_step step = 0; step < RECOVERY_STEPS; step++) {
        note(&group, coverage->cn.interrupted[step], "an Interrupt to a CN that is",
             recovery_step_name(step));
        note(&group, coverage->died_in_step[step], "the death of a CN that is",
             recovery_step_name(step));
    }
    print_group(to, "recovery steps", &group);
    note_crash_points(&group, coverage);
    print_group(to, "crash points", &group);
    for (enum situation situation = 0; situation < SITUATIONS; situation++) {
        note(&group, coverage->situations[situation], SITUATION_NAMES[situation], "");
    }
    print_group(to, "situations", &group);
}
