#include "tools/engine/memory_run.h"

#include <stdlib.h>

#include "tools/engine/result.h"
#include "tools/engine/verdict.h"

struct kept_journal {
    struct kept_journal *next;
    struct journal_name name;
    struct memory_journal memory;
};

static struct journal *open_journal(void *context, unsigned id, unsigned generation,
                                    struct error *error)
{
    (void)error;
    struct memory_run *run = context;
    struct kept_journal *kept = mem_alloc(1, sizeof *kept);
    kept->next = run->journals;
    kept->name = journal_name(id, generation);
    memory_journal_start(&kept->memory, id);
    run->journals = kept;
    return &kept->memory.journal;
}

bool memory_run_start(struct memory_run *run, struct inproc_spec spec, struct error *error)
{
    *run = (struct memory_run){0};
    spec.open_journal = open_journal;
    spec.journal_context = run;
    spec.validates_frames = true;
    run->inproc = inproc_create(&spec, error);
    if (run->inproc == NULL) {
        memory_run_free(run);
    }
    return run->inproc != NULL;
}

static struct check_source find_source(const struct memory_run *run, const json_t *listed)
{
    const struct kept_journal *kept = run->journals;
    while (kept != NULL && !result_is(listed, "file", kept->name.text)) {
        kept = kept->next;
    }
    ASSERT(kept != NULL);
    return memory_journal_source(&kept->memory, result_count(listed, "records"));
}

static void check(const struct memory_run *run, const json_t *listed, json_t *result)
{
    size_t count = json_array_size(listed);
    struct check_source *sources = mem_alloc(count, sizeof *sources);
    for (size_t i = 0; i < count; i++) {
        sources[i] = find_source(run, json_array_get(listed, i));
    }
    struct check_report report;
    struct error error;
    if (check_journals(sources, count, &report, &error)) {
        verdict_apply(result, &report);
    } else {
        error_prefix(&error, "the checker failed: ");
        verdict_fail(result, error.text);
    }
    check_report_free(&report);
    free(sources);
}

json_t *memory_run_result(const struct memory_run *run)
{
    json_t *result = switch_status(inproc_switch(run->inproc));
    const json_t *listed = json_object_get(result, "journals");
    if (json_array_size(listed) > 0 && verdict_of(result) != VERDICT_FAILED) {
        check(run, listed, result);
    }
    return result;
}

void memory_run_free(struct memory_run *run)
{
    if (run->inproc != NULL) {
        inproc_destroy(run->inproc);
    }
    while (run->journals != NULL) {
        struct kept_journal *kept = run->journals;
        run->journals = kept->next;
        memory_journal_free(&kept->memory);
        free(kept);
    }
    run->inproc = NULL;
}
