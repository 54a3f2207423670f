/* Values with units, in any letter case and with spaces allowed before the unit. */
#pragma once

#include "libnode/base.h"

/* An error says what was wrong with the value and what would do; the caller adds the key. */
bool parse_count(const char *text, uint64_t *count, struct error *error);
bool parse_real(const char *text, double *real, struct error *error);
bool parse_switch(const char *text, bool *on, struct error *error);
bool parse_bytes(const char *text, uint64_t *bytes, struct error *error);
bool parse_time(const char *text, uint64_t *time_ps, struct error *error);
bool parse_frequency(const char *text, uint64_t *hz, struct error *error);
bool parse_bandwidth(const char *text, uint64_t *bytes_per_s, struct error *error);

struct quantity {
    char text[40];
};

/* Exact, so that parsing gives the value back: "48KiB", "2.5ms". */
struct quantity format_count(uint64_t count);
struct quantity format_bytes(uint64_t bytes);
struct quantity format_time(uint64_t time_ps);
struct quantity format_frequency(uint64_t hz);
struct quantity format_bandwidth(uint64_t bytes_per_s);

/* Rounded, for people: "1.42 MiB", "103.5 us", "1,250,000". */
struct quantity human_bytes(uint64_t bytes);
struct quantity human_time(uint64_t time_ps);
struct quantity human_count(uint64_t count);
