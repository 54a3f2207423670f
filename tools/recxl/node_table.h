/* A status as text: how far the run is, its nodes, and its events. */
#pragma once

#include <jansson.h>

#include "libnode/buffer.h"

/* One line, without its newline. */
void progress_format(const json_t *status, struct buffer *text);
/*
 * A heading and up to `max_rows` lines. Rates are per second of wall time since the status
 * `earlier`, or with NULL since the start of the timed part.
 */
void node_table_format(const json_t *status, const json_t *earlier, size_t max_rows,
                       struct buffer *text);
/* The last `count` events, a line each. */
void events_format(const json_t *status, uint64_t count, struct buffer *text);
