#include "libnode/config/ini_reader.h"

#include <ini.h>
#include <string.h>

#include "libnode/config/text_file.h"

/* Stands for a name's colon while inih has the line. text_decode drops this character. */
#define HIDDEN_COLON '\x1a'

struct reader {
    const struct ini_dialect *dialect;
    void *context;
    char *rest; /* the lines to come; NULL after the last */
    char *line;
    unsigned number;
    bool failed; /* at that line, for the cause in `error` */
    struct error *error;
};

/*
 * inih cuts a line at 200 bytes, and a value at a ';' even in quotes. Upstream fixes both at
 * compile time, but Debian's build makes them variables. They are set before any thread can read
 * them. A line may be a whole file, and decoding at most doubles that.
 */
__attribute__((constructor)) static void set_up_inih(void)
{
    ini_use_stack = false;
    ini_max_line = ini_initial_alloc = 2 * MAX_TEXT_FILE_BYTES + 3;
    ini_allow_inline_comments = false;
}

/* Lines reach inih without their indentation, which it would take for a continued value. */
static char *next_line(char *out, int room, void *context)
{
    struct reader *reader = context;
    if (reader->failed || reader->rest == NULL) {
        return NULL;
    }
    char *line = reader->line = text_trim(strsep(&reader->rest, "\n"));
    if (!reader->dialect->take_line(reader->context, line, ++reader->number, reader->error)) {
        reader->failed = true;
        return NULL;
    }
    ASSERT(strlen(line) < (size_t)room);
    memcpy(out, line, strlen(line) + 1);
    for (char *at = out; reader->dialect->names_may_have_colons && *at != '\0' && *at != '=';
         at++) {
        *at = (char)(*at == ':' ? HIDDEN_COLON : *at);
    }
    return out;
}

static int on_pair(void *context, const char *section, const char *name, const char *value)
{
    struct reader *reader = context;
    reader->line[strlen(name)] = '\0'; /* the name starts the line, where it still has its colons */
    reader->failed =
        !reader->dialect->take_pair(reader->context, section, reader->line, value, reader->error);
    return true; /* so that a line that inih reports is always one of bad syntax */
}

bool ini_read(const struct ini_dialect *dialect, void *context, const char *path, char *text,
              struct error *error)
{
    struct reader reader = {dialect, context, .error = error};
    reader.rest = text;
    int bad_line = ini_parse_stream(next_line, &reader, on_pair, &reader);
    if (bad_line < 0) {
        return error_set(error, "%s: out of memory", path);
    }
    if (bad_line > 0) {
        return error_set(error, "%s:%d: expected %s", path, bad_line, dialect->expected);
    }
    return !reader.failed || error_prefix(error, "%s:%u: ", path, reader.number);
}
