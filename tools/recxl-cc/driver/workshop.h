/* Where the driver finds its parts and keeps its scraps, and how it runs other tools. */
#pragma once

#include "tools/common/words.h"

struct workshop {
    const char *name; /* of this program, for messages */
    char *parts;      /* lib/recxl, beside the folder of this program */
    char *scratch;
    struct words scraps;
};

bool workshop_open(struct workshop *workshop, struct error *error);
void workshop_close(struct workshop *workshop);
/* A path in the scratch folder, good until the workshop closes. */
const char *workshop_scrap(struct workshop *workshop, const char *name);

/* Starts a command line with clang. */
struct words clang_command(bool is_cxx);
/*
 * Frees the command, and has said why if it fails. With `output`, which starts empty, what the tool
 * prints goes there, and is for the caller to show.
 */
bool tool_run(const struct workshop *workshop, struct words *command, struct buffer *output);
bool file_write(const struct workshop *workshop, const char *path, const struct buffer *text);
/* Prints an error, and returns false. */
bool complain(const struct workshop *workshop, const char *format, ...) PRINTF_LIKE(2);
