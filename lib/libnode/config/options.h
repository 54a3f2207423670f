/* The command-line options that describe a run, shared by `recxl` and `switch_daemon`. */
#pragma once

#include "libnode/config/arguments.h"
#include "libnode/config/config.h"
#include "libnode/config/properties.h"

struct options {
    struct config config;
    struct properties properties;
    struct arguments arguments; /* with `help`, nothing else was looked at */
    bool described;             /* some option other than the command's own was given */
};

/*
 * Reads argv[1..]. Whatever their order, --config files come first, then flags and --set; and -P
 * files, then -p. `own_flags` are those that only this command has, or NULL. The result has passed
 * config_validate. Free it even after a failure.
 */
bool options_parse(struct options *options, int argc, char **argv, const struct flag *own_flags,
                   struct error *error);
/* The two halves of options_parse. Between them, a command may claim uses of the shared flags. */
bool options_read(struct options *options, int argc, char **argv, const struct flag *own_flags,
                  struct error *error);
bool options_apply(struct options *options, struct error *error);

void options_free(struct options *options);

/* The lines of --help for the shared options. */
extern const char OPTIONS_HELP[];
