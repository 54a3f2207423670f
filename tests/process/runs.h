/* Runs as tests see them: through their folders, and their switches' statuses. */
#pragma once

#include "tests/process/processes.h"
#include "tools/engine/result.h"

/* Defines NAME_virtual and NAME_wall, which call the function NAME with what follows --clock. The
 * wall clock runs faster than the host can follow, which gives more races in less time. */
#define ON_BOTH_CLOCKS(name)                    \
    TEST(name##_virtual)                        \
    {                                           \
        name("virtual");                        \
    }                                           \
    TEST(name##_wall)                           \
    {                                           \
        name("wall --set clock.dilation=1000"); \
    }

/* Each of these is good until the test ends. */
const json_t *result_in(const char *dir);
const json_t *json_in(const char *text);
/* Waits until the switch listens. */
const char *address_of(const char *dir);
/* The status of a run that must not have ended. */
const json_t *status_of(const char *dir);
/* A list, such as "reasons", as JSON text. */
const char *list_of(const json_t *object, const char *key);

const json_t *node_of(const json_t *status, const char *name);
/* How many CNs the recoveries that have finished list under "failed", or under "rejoined". */
size_t recovered(const json_t *status, const char *key);

/* Each core's times must add up to the length, and each key of `counters` that cores have to
 * theirs. */
void assert_cores_add_up(const json_t *cores, const json_t *counters, uint64_t length_ps);
/* Both runs must have the same counters, for each core and in the region of interest too. */
void assert_same_counters(const json_t *result, const json_t *other);

/* Waits until the timed part is under way and stores have been committed. */
void await_commits(const char *dir);
pid_t pid_of(const char *dir, const char *node);
void signal_node(const char *dir, const char *node, int signal);

/* Waits for a launcher's end, which must be `consistent` with no warning and no process left. */
const json_t *finish_consistent(struct process *launcher, const char *dir);
