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

struct program_file {
    bool has_runtime; /* of any version */
    bool is_workload;
    uint64_t hash; /* 0 unless the runtime is of this version */
};

/* Checks that the file is such a program, of this version. It fills in `file` either way. */
bool program_file_inspect(const char *path, struct program_file *file, struct error *error);
/*
 * Finds argv[0] as a shell would, and describes the run in `config` and `properties`. `argv` ends
 * with NULL.
 */
bool program_file_choose(char *const *argv, struct config *config, struct properties *properties,
                         struct error *error);
/* Inspects the file, and checks that it is the program that the properties describe. */
bool program_file_verify(const char *path, const struct properties *properties,
                         struct program_file *file, struct error *error);
