/* Besides this, hits.c has recxl_load and recxl_store. */
#pragma once

struct recxl_worker;

/* From the worker: commits the stores that are due by its time, for as long as they are plain. */
void hits_commit(struct recxl_worker *core);
