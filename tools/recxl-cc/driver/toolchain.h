/* Where the driver finds its libraries and keeps temporary files, and how it runs other tools. */
#pragma once

#include "tools/common/words.h"

struct toolchain {
    char *lib_dir; /* lib/recxl, beside the folder of this program */
    char *temp_dir;
    struct words temp_files;
};

bool toolchain_open(struct toolchain *toolchain, struct error *error);
void toolchain_close(struct toolchain *toolchain);
/* A path in the temporary folder, good until the toolchain closes. */
const char *toolchain_temp_file(struct toolchain *toolchain, const char *name);

/* Starts a command line with clang. */
struct words clang_command(bool is_cxx);
/*
 * Frees the command, and has said why if it fails. With `output`, which starts empty, what the tool
 * prints goes there, and is for the caller to show.
 */
bool tool_run(struct words *command, struct buffer *output);
bool file_write(const char *path, const struct buffer *text);
/* Prints an error, and returns false. */
bool print_error(const char *format, ...) PRINTF_LIKE(1);
