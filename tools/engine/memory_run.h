/* A run of the in-process engine that touches no file: its journals are in memory. */
#pragma once

#include "tools/checker/checker.h"
#include "tools/engine/inproc.h"

struct kept_journal;

struct memory_run {
    struct inproc *inproc;
    struct kept_journal *journals;
};

/* Supplies the spec's journals. The run must stay at its address until it is freed. */
bool memory_run_start(struct memory_run *run, struct inproc_spec spec, struct error *error);
/* Once the run has ended: a new object like result.json, with the checker's verdict. */
json_t *memory_run_result(const struct memory_run *run);
void memory_run_free(struct memory_run *run);
