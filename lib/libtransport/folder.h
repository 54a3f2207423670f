/* Files in a run's folder. */
#pragma once

#include "libnode/base.h"

/* Creates DIR, and all above it that is missing. */
bool folder_create(const char *dir, struct error *error);
/* Creates DIR/journals, and all above it that is missing. */
bool folder_prepare(const char *dir, struct error *error);
/* Opens DIR/NAME. Returns a descriptor that is closed on exec, or -1. */
int folder_open(const char *dir, const char *name, int flags, struct error *error);
/* Writes `text` and a newline to DIR/NAME. A reader finds all of it or no new file at all. */
bool folder_publish(const char *dir, const char *name, const char *text, struct error *error);
/* Sets errno if it fails. Daemons write with this, since stdio may belong to a program in them. */
bool write_fully(int fd, const uint8_t *bytes, size_t size);
