/* The configuration as an INI file. */
#pragma once

#include "libnode/config/config.h"

/* Sets the keys that the file names. `name` is for messages, which also give the line. */
bool config_parse_ini(struct config *config, const char *name, const void *bytes, size_t size,
                      struct error *error);
bool config_load_ini(struct config *config, const char *path, struct error *error);
/* Every key with its value, under a comment that says what it means. */
void config_format_ini(const struct config *config, struct buffer *text);
