/*
 * Which folder under points/ belongs to a point. A result is used again in two cases:
 *
 * 1. This very build of recxl made it. The build is part of the folder's name, because someone who
 *    edits the protocol has other results long before they raise the model.
 * 2. Another release made it, with the same model, for a built-in workload. Its name cannot be
 *    worked out, so it is found by the configuration that it holds. A program is linked again for
 *    each release, and then its digest may differ.
 *
 * A folder with another model's result belongs to no point, so it is neither used nor removed.
 */
#pragma once

#include <jansson.h>

#include "libnode/config/options.h"

/* Notes the folders in `out` that need more than their name, for the function below. */
json_t *folders_scan(const char *out);
/* `stem` is the path up to the hash, and `hash` covers the build and all that `options` lacks. */
char *folders_choose(const json_t *scan, const char *stem, const struct options *options,
                     uint64_t hash);
