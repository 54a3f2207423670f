/* A workload's parameters: keys and values as text, from -P files and -p options. */
#pragma once

#include "libnode/buffer.h"

struct property {
    char *key;
    char *value;
    char *origin; /* "workloada:12" or "-p", for messages */
};

/* All zeroes is an empty set. Keys are unique and case-sensitive, as in Java. */
struct properties {
    struct property *items;
    size_t count;
    size_t capacity;
};

/* Copies its arguments, and replaces an earlier value of the key. */
void properties_set(struct properties *properties, const char *key, const char *value,
                    const char *origin);
/* NULL if the key is absent. */
const struct property *properties_find(const struct properties *properties, const char *key);
/* Adds the keys of a Java properties file, given as its bytes. `name` is for messages. */
bool properties_parse(struct properties *properties, const char *name, const void *bytes,
                      size_t size, struct error *error);
bool properties_load(struct properties *properties, const char *path, struct error *error);
/* Writes a file that properties_parse reads back exactly. */
void properties_format(const struct properties *properties, struct buffer *text);
void properties_free(struct properties *properties);
