/*
 * Typed parameters, for a workload's `prepare`. The first error stays in plan->error and readers
 * go on returning their fallbacks, so read them all and then ask recxl_params_ok once.
 */
#pragma once

#include "libnode/base.h"
#include "libworker/workload.h"

/* Start with {.plan = plan}. */
struct recxl_params {
    struct recxl_plan *plan;
    const char *asked[64]; /* the keys that were looked up, which are the known ones */
    size_t asked_count;
};

/* A value without the spaces around it. */
struct recxl_param_text {
    bool given;
    char text[256];
};

/* Each returns `fallback` if the key is absent. Ranges include both ends. */
uint64_t recxl_param_count(struct recxl_params *params, const char *key, uint64_t fallback,
                           uint64_t least, uint64_t most);
uint64_t recxl_param_bytes(struct recxl_params *params, const char *key, uint64_t fallback,
                           uint64_t least);
double recxl_param_real(struct recxl_params *params, const char *key, double fallback, double least,
                        double most);
bool recxl_param_switch(struct recxl_params *params, const char *key, bool fallback);
/* An index into `names`, which ends with NULL. Any letter case will do. */
unsigned recxl_param_choice(struct recxl_params *params, const char *key, unsigned fallback,
                            const char *const *names);
struct recxl_param_text recxl_param_text(struct recxl_params *params, const char *key);

/* Lowers plan->workers to the key's value. More threads than cores is a warning. */
void recxl_param_workers(struct recxl_params *params, const char *key);

/* Both put the key, its value and where it was set in front of the message. */
void recxl_param_fail(struct recxl_params *params, const char *key, const char *format, ...)
    PRINTF_LIKE(3);
void recxl_param_warn(struct recxl_params *params, const char *key, const char *format, ...)
    PRINTF_LIKE(3);

bool recxl_params_ok(const struct recxl_params *params);

/* Whether a reader has asked for the key. */
bool recxl_param_known(const struct recxl_params *params, const char *key);
/*
 * Warns of each key that no reader asked for, except those in `quiet`. That list may be NULL, ends
 * with NULL, and may hold prefixes such as "htrace.*".
 */
void recxl_params_warn_unknown(struct recxl_params *params, const char *workload,
                               const char *const *quiet);

/* The operations that one worker does at most: --ops, no limit under --duration, or `fallback`. */
uint64_t recxl_plan_ops(const struct recxl_plan *plan, uint64_t fallback);
/* One more than the highest id that a worker can have, rejoins included. */
unsigned recxl_plan_threads(const struct recxl_plan *plan);
