/* Where a tool finds what is installed with it, and where it keeps temporary files. */
#pragma once

#include "libnode/base.h"

/* This program's file, or with `relative` a path from its folder; to be freed. */
char *own_path(const char *relative);
/* Makes a new folder in $TMPDIR or /tmp. Returns its path, to be freed, or NULL. */
char *temp_dir_create(const char *prefix, struct error *error);
