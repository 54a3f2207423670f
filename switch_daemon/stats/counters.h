/* The counters as JSON. */
#pragma once

#include <jansson.h>

#include "switch_daemon/stats/totals.h"

static inline json_t *json_count(uint64_t count)
{
    return json_integer((json_int_t)min_u64(count, INT64_MAX));
}

static inline void set(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value);
}

/* Sets `counters`, `cores` and `log`. */
void counters_add_whole(json_t *status, const struct sw *sw, const struct totals *totals);
/* Sets `roi_counters` and `roi_cores`. */
void counters_add_regions(json_t *program, const struct sw *sw);
