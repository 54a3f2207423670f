/* `recxl run --replay`: an earlier run, read back from its folder. */
#pragma once

#include <jansson.h>

#include "libnode/config/options.h"

/* What a replay may change, since the digest does not depend on it. NULL keeps the run's own. */
struct replay_changes {
    const char *engine;
    const char *transport;
};

/* Fills in the configuration and properties of `options`. Returns the run's result, or NULL. */
json_t *replay_load(const char *dir, struct replay_changes changes, struct options *options,
                    struct error *error);
/* Says on standard error how the two digests compare. False if they differ, and should not. */
bool replay_compare(const char *dir, const json_t *earlier, const json_t *result);
