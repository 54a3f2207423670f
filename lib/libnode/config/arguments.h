/* Splits a command line into flags and operands, by tables of the flags that a command has. */
#pragma once

#include "libnode/base.h"

/*
 * With `given`, a flag takes no value. Any other takes one, as --name VALUE or --name=VALUE. A flag
 * with neither `given` nor `value` may be repeated, and each use of it is listed.
 */
struct flag {
    const char *name; /* "--out" or "-p"; NULL ends a table */
    bool *given;
    const char **value; /* receives the last one */
    /* Makes the value optional, for a flag with both: whether the next argument is its value. */
    bool (*is_value)(const char *next);
    const char *key; /* of the configuration, if the flag stands for one */
};

struct flag_use {
    const struct flag *flag;
    const char *value;
    bool is_claimed; /* a command has taken it for a purpose of its own */
};

struct syntax {
    const struct flag *flags; /* either table may be NULL; every command has -h and --help */
    const struct flag *shared_flags;
    bool takes_abbreviations; /* such as --se for --seeds, if no other flag starts so */
};

/* The texts point into argv. */
struct arguments {
    bool help;       /* if so, the rest may be incomplete */
    char **operands; /* what is not a flag, and all after "--"; NULL follows the last */
    int operand_count;
    bool dashes_come_first; /* there is a "--", and no operand before it */
    struct flag_use *uses;
    size_t use_count;
};

/* Reads argv[1..]. Free the arguments even after a failure. */
bool arguments_parse(struct arguments *arguments, struct syntax syntax, int argc, char **argv,
                     struct error *error);
void arguments_free(struct arguments *arguments);

bool flag_use_is(const struct flag_use *use, const char *name);
/* The index of the first argument that is `word`, or else argc. */
int arguments_find(int argc, char **argv, const char *word);
