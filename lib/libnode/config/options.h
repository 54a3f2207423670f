/* The command-line options that describe a run, shared by `recxl` and `switch_daemon`. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/config/properties.h"

/* An option that only one command has. */
struct extra_option {
    const char *name;   /* "out" for --out; NULL ends the list */
    const char **value; /* receives the argument, if the option takes one */
    bool *flag;         /* otherwise set when the option is given */
};

struct options {
    struct config config;
    struct properties properties;
    bool help;       /* -h or --help was given; nothing else was looked at */
    bool described;  /* some option above the extras was given */
    char **operands; /* what is not an option, and all after "--"; points into argv */
    int operand_count;
};

/*
 * Reads argv[1..]. Whatever their order, --config files come first, then flags and --set; and -P
 * files, then -p. The result has passed config_validate. Free it even after a failure.
 */
bool options_parse(struct options *options, int argc, char **argv,
                   const struct extra_option *extras, struct error *error);
/* The same, for options that single spaces separate. No operand is kept. */
bool options_parse_words(struct options *options, const char *words, struct error *error);
void options_free(struct options *options);

/* The lines of --help for the shared options. */
extern const char OPTIONS_HELP[];
