/* The table of keys, for the files of this library. Others go through config.h. */
#pragma once

#include "libnode/config/config.h"

enum key_type {
    KEY_COUNT, /* this and the next four are a uint64_t */
    KEY_SIZE,
    KEY_TIME,
    KEY_FREQUENCY,
    KEY_BANDWIDTH,
    KEY_REAL,
    KEY_SWITCH,
    KEY_CHOICE,
    KEY_NAME,
    KEY_FAULTS,
};

enum key_shape {
    ANY_VALUE,
    WHOLE_LINES,
    POWER_OF_TWO,
};

/* Defaults and bounds are text, so that the table, messages and docs all spell them alike. */
struct key {
    const char *name;
    enum key_type type;
    enum key_shape shape;
    size_t offset; /* in struct config */
    const char *initial;
    const char *min;
    const char *max;
    const char *const *choices; /* in the enum's order; NULL ends the list */
    const char *meaning;
};

extern const struct key KEYS[];
extern const char *const PROTOCOL_NAMES[];
extern const char *const PLACEMENT_NAMES[];

/* Finds "section.key" in any letter case. If there is none, returns NULL and says so. */
const struct key *key_find(const char *name, struct error *error);
/* The key's name without its section. */
const char *key_leaf(const struct key *key);
/* The values that the key takes, as "1 to 64" or "unix|tcp". Nothing for a name or a list. */
void key_format_range(const struct key *key, struct buffer *text);

/*
 * One file, or the command line, on its way into a configuration. A list of faults replaces what
 * earlier sources gave and adds to what this one gave, so that a second kill never hides the first.
 */
struct source {
    struct config *config;
    bool gave_kill;
    bool gave_restart;
};

/* The error does not name the key, since the user may know it as an option. */
bool source_set(struct source *source, const struct key *key, const char *value,
                struct error *error);

/* Whether the cluster has a CN for each replica, whatever the protocol. */
bool config_check_replicas(const struct config *config, struct error *error);
