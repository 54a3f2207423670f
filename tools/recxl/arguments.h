/* The command line of a command that describes no run: a few flags, and one operand. */
#pragma once

#include "libnode/base.h"

struct flag {
    const char *name; /* "watch" for --watch; NULL ends the list */
    bool *given;
    const char **value; /* in the place of `given`, for --name VALUE and --name=VALUE */
};

struct arguments {
    bool help; /* if so, there may be no operand */
    const char *operand;
};

/* `operand_name` is for messages, as in "check needs a run's folder". It is NULL for a
 * command that has no operand. `flags` may be NULL. */
bool arguments_parse(struct arguments *arguments, int argc, char **argv, const struct flag *flags,
                     const char *operand_name, struct error *error);
