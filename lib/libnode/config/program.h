/* A run of a real program, as workload properties: its file, that file's hash, and its arguments.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/config/properties.h"

#define PROGRAM_WORKLOAD "program"

/* The first argument that makes a program a CN daemon, or a whole cluster with a switch_daemon's
 * options. */
#define PROGRAM_AS_NODE "--recxl-node"
#define PROGRAM_AS_CLUSTER "--recxl-cluster"
/* The one that makes a workload in a file of its own only read its parameters. */
#define PROGRAM_AS_DRY_RUN "--recxl-dry-run"

static inline bool config_runs_program(const struct config *config)
{
    return strcmp(config->run.workload, PROGRAM_WORKLOAD) == 0;
}

/* `argv` ends with NULL. Any bytes are safe in it. */
void program_describe(struct properties *properties, const char *path, uint64_t hash,
                      char *const *argv);
/* These return what is to be freed, or NULL if the properties lack it. */
char *program_path(const struct properties *properties);
char *program_argument(const struct properties *properties, size_t index);
bool program_has_hash(const struct properties *properties, uint64_t hash);

/* A workload in a file of its own has parameters too. A prefix keeps them apart from the above. */
void program_pack_parameters(struct properties *properties);
void program_unpack_parameters(const struct properties *properties, struct properties *parameters);
