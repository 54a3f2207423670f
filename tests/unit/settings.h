/* Configurations for tests, written as a user would set them. */
#pragma once

#include "libnode/config/config.h"
#include "tests/support/test.h"

/* The defaults, changed by pairs of key and value: CONFIG_WITH("fabric.rtt", "1us"). */
#define CONFIG_WITH(...) config_with((const char *const[]){__VA_ARGS__, NULL})

static inline struct config config_with(const char *const *pairs)
{
    struct config config;
    struct error error;
    config_defaults(&config);
    for (; pairs[0] != NULL; pairs += 2) {
        if (!config_set(&config, pairs[0], pairs[1], &error)) {
            fail_msg("%s", error.text);
        }
    }
    return config;
}
