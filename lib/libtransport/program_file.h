/* The file of a program that recxl-cc has built, or of a workload with librecxl-worker in it. */
#pragma once

#include "libnode/config/program.h"
#include "proto/packet.h"

/* Every such program has this text in it, and then the version of its runtime. */
#define PROGRAM_MARK "\x7fReCXL runtime "
/* A workload has this one too. */
#define WORKLOAD_MARK "\x7fReCXL workload "
#define QUOTED(text) #text
#define VALUE_QUOTED(macro) QUOTED(macro)
/* A program has the daemons inside it, so it has to speak this build's wire version. */
#define RUNTIME_VERSION RECXL_VERSION " (wire version " VALUE_QUOTED(WIRE_VERSION) ")"
#define OWN_FILE "/proc/self/exe"

/* Checks that the file is such a program, of this version, and hashes it. */
bool program_file_inspect(const char *path, uint64_t *hash, struct error *error);
bool program_file_is_workload(const char *path);
/* The hash of this process's own file, or 0 if that is no such program. */
uint64_t program_file_own_hash(void);
/*
 * Finds argv[0] as a shell would, and describes the run in `config` and `properties`. `argv` ends
 * with NULL.
 */
bool program_file_choose(char *const *argv, struct config *config, struct properties *properties,
                         struct error *error);
/* Whether the file is the program that the properties describe. */
bool program_file_verify(const char *path, const struct properties *properties,
                         struct error *error);
