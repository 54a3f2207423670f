/* Gives the switch its links, its clock and its files. */
#pragma once

#include <jansson.h>

#include "libtransport/address.h"
#include "proto/control_codec.h"

struct server_spec {
    const struct config *config;
    const struct properties *properties;
    const json_t *replay; /* an earlier run's result.json, or NULL */
    const char *dir;      /* absolute, and ready for the journals */
    struct address address;
};

/* Serves one run, writes DIR/result.json and returns it. NULL, with the reason, if it cannot. */
json_t *server_run(const struct server_spec *spec, struct error *error);
