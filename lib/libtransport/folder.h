/* Files in a run's folder. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/config/properties.h"

#define ADDRESS_FILE "address"
#define CONFIG_FILE "config.ini"
#define ERRORS_FILE "errors.txt"
#define OUTPUT_FILE "output.txt"
#define PROPERTIES_FILE "workload.properties"
#define REPLAY_FILE "replayed.json"
#define RESULT_FILE "result.json"

/* Creates DIR/NAME, and all above it that is missing. */
bool folder_create(const char *dir, const char *name, struct error *error);
/* Whether DIR has an entry NAME, even if that is a broken link. */
bool folder_has(const char *dir, const char *name);
/* Opens DIR/NAME. Returns a descriptor that is closed on exec, or -1. */
int folder_open(const char *dir, const char *name, int flags, struct error *error);
/* Writes `text` and a newline to DIR/NAME. A reader finds all of it or no new file at all. */
bool folder_publish(const char *dir, const char *name, const char *text, struct error *error);
/* Writes CONFIG_FILE and PROPERTIES_FILE, from which `recxl run --replay` repeats a run. */
bool folder_publish_inputs(const char *dir, const struct config *config,
                           const struct properties *properties, struct error *error);
/* Sets errno if it fails. Daemons write with this, since stdio may belong to a program in them. */
bool write_fully(int fd, const uint8_t *bytes, size_t size);
/* For a descriptor that may be -1. */
void close_if_open(int fd);
