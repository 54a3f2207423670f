/* Reads INI text with inih: configuration files and sweep files. */
#pragma once

#include "libnode/base.h"

/* What one kind of file makes of its lines. Either function ends the reading with false. */
struct ini_dialect {
    /*
     * Gets each line first, trimmed. It may cut the line short in place, as it must to allow a
     * comment after a value. A line that starts with '#' or ';' is then skipped.
     */
    bool (*take_line)(void *context, char *line, unsigned number, struct error *error);
    bool (*take_pair)(void *context, const char *section, const char *name, const char *value,
                      struct error *error);
    const char *expected;       /* for the message about a line that is neither pair nor heading */
    bool names_may_have_colons; /* otherwise "name: value" is a pair too */
};

/* `text` is as text_decode gives it, and is cut up. An error starts with `path` and the line. */
bool ini_read(const struct ini_dialect *dialect, void *context, const char *path, char *text,
              struct error *error);
