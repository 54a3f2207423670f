#include "libnode/config/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "libnode/model_time.h"

/* Each unit is 1000 times the one before, or 1024 times for sizes. */
enum {
    STEPS = 5,
};
static const char *const SIZES[STEPS] = {"B", "KiB", "MiB", "GiB", "TiB"};
static const char *const TIMES[STEPS] = {"ps", "ns", "us", "ms", "s"};
static const char *const FREQUENCIES[STEPS] = {"Hz", "kHz", "MHz", "GHz", "THz"};
static const char *const BANDWIDTHS[STEPS] = {"B/s", "kB/s", "MB/s", "GB/s", "TB/s"};

static struct quantity whole(uint64_t value, const char *unit)
{
    struct quantity quantity;
    snprintf(quantity.text, sizeof quantity.text, "%" PRIu64 "%s", value, unit);
    return quantity;
}

static struct quantity exact_decimal(uint64_t value, const char *const units[STEPS])
{
    unsigned step = 0;
    uint64_t scale = 1;
    for (; step + 1 < STEPS && value / scale >= 1000; step++) {
        scale *= 1000;
    }
    struct quantity quantity = whole(value / scale, value % scale == 0 ? "" : ".");
    size_t length = strlen(quantity.text);
    for (uint64_t rest = value % scale; rest != 0; rest %= scale) {
        rest *= 10;
        quantity.text[length++] = (char)('0' + rest / scale);
    }
    snprintf(quantity.text + length, sizeof quantity.text - length, "%s", units[step]);
    return quantity;
}

struct quantity format_count(uint64_t count)
{
    return whole(count, "");
}

struct quantity format_bytes(uint64_t bytes)
{
    unsigned step = 0;
    for (; step + 1 < STEPS && bytes != 0 && bytes % 1024 == 0; step++) {
        bytes /= 1024;
    }
    return whole(bytes, SIZES[step]);
}

struct quantity format_time(uint64_t time_ps)
{
    uint64_t hour_ps = 3600 * PS_PER_S;
    if (time_ps % hour_ps == 0) {
        return whole(time_ps / hour_ps, time_ps == 0 ? "ns" : "h");
    }
    return exact_decimal(time_ps, TIMES);
}

struct quantity format_frequency(uint64_t hz)
{
    return exact_decimal(hz, FREQUENCIES);
}

struct quantity format_bandwidth(uint64_t bytes_per_s)
{
    return exact_decimal(bytes_per_s, BANDWIDTHS);
}

/* At most two decimals below 100 and one from there on, with no trailing zeroes. */
static struct quantity rounded(uint64_t exact, double base, const char *const units[STEPS])
{
    double value = (double)exact;
    unsigned step = 0;
    for (; step + 1 < STEPS && value >= base - 0.05; step++) {
        value /= base;
    }
    struct quantity quantity;
    size_t length =
        (size_t)snprintf(quantity.text, sizeof quantity.text, "%.*f", value < 100 ? 2 : 1, value);
    while (quantity.text[length - 1] == '0') {
        length--;
    }
    length -= quantity.text[length - 1] == '.';
    snprintf(quantity.text + length, sizeof quantity.text - length, " %s", units[step]);
    return quantity;
}

struct quantity human_bytes(uint64_t bytes)
{
    return rounded(bytes, 1024, SIZES);
}

struct quantity human_time(uint64_t time_ps)
{
    return time_ps == 0 ? whole(0, " ns") : rounded(time_ps, 1000, TIMES);
}

struct quantity human_count(uint64_t count)
{
    struct quantity digits = format_count(count);
    struct quantity grouped = {""};
    char *out = grouped.text;
    for (size_t i = 0, length = strlen(digits.text); i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            *out++ = ',';
        }
        *out++ = digits.text[i];
    }
    return grouped;
}
