/* What the configuration tests share. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/config/config.h"
#include "libnode/model_time.h"
#include "tests/support/test.h"

/* Both read the `error` in scope. */
#define assert_accepted(call)                    \
    do {                                         \
        if (!(call)) {                           \
            fail_msg("refused: %s", error.text); \
        }                                        \
    } while (0)

#define assert_refused(call, part)         \
    do {                                   \
        assert_false(call);                \
        assert_contains(error.text, part); \
    } while (0)

static inline struct config default_config(void)
{
    struct config config;
    config_defaults(&config);
    return config;
}

struct temporary {
    char path[32];
};

/* The caller unlinks the file. */
static inline struct temporary write_temporary(const char *text)
{
    struct temporary file = {"/tmp/recxl-config-XXXXXX"};
    int descriptor = mkstemp(file.path);
    ASSERT(descriptor >= 0);
    assert_int_equal(write(descriptor, text, strlen(text)), strlen(text));
    close(descriptor);
    return file;
}
