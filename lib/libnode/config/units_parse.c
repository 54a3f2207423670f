/* Quantities are read as exact decimals: a double would put 0.1us a picosecond off, or worse. */
#include "libnode/config/units.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/text_file.h"
#include "libnode/model_time.h"

#define KILO UINT64_C(1000)
#define MEGA (KILO * KILO)
#define GIGA (KILO * MEGA)
#define TERA (KILO * GIGA)

enum kind {
    COUNT,
    SIZE,
    TIME,
    FREQUENCY,
    BANDWIDTH,
};

static const struct {
    const char *noun;
    const char *units;
    const char *grain;
    unsigned divisor; /* of the units' scales */
} KINDS[] = {
    [COUNT] = {"a count", "digits alone", "a whole number", 1},
    [SIZE] = {"a size", "B, KiB, MiB, GiB or TiB", "a whole number of bytes", 1},
    [TIME] = {"a time", "ps, ns, us, ms, s, min or h", "a whole number of picoseconds", 1},
    [FREQUENCY] = {"a frequency", "Hz, kHz, MHz, GHz or THz", "a whole number of hertz", 1},
    [BANDWIDTH] = {"a bandwidth", "MB/s, GB/s, TB/s, GiB/s or Gbit/s",
                   "a whole number of bytes a second", 8},
};

static const struct unit {
    enum kind kind;
    const char *spellings;
    uint64_t scale; /* for a bandwidth, in bits */
} UNITS[] = {
    {TIME, "ps", 1},
    {TIME, "ns nsec", PS_PER_NS},
    /* The micro sign, the Greek letter, and the capital that either becomes in upper case. */
    {TIME, "us usec \u00b5s \u03bcs \u039cs", PS_PER_US},
    {TIME, "ms msec", PS_PER_MS},
    {TIME, "s sec", PS_PER_S},
    {TIME, "m min", 60 * PS_PER_S},
    {TIME, "h", 3600 * PS_PER_S},
    /* A 48KB cache has 48 * 1024 bytes, whatever the standards say. */
    {SIZE, "B byte bytes", 1},
    {SIZE, "KiB KB Ki K", UINT64_C(1) << 10},
    {SIZE, "MiB MB Mi M", UINT64_C(1) << 20},
    {SIZE, "GiB GB Gi G", UINT64_C(1) << 30},
    {SIZE, "TiB TB Ti T", UINT64_C(1) << 40},
    {FREQUENCY, "Hz", 1},
    {FREQUENCY, "kHz", KILO},
    {FREQUENCY, "MHz", MEGA},
    {FREQUENCY, "GHz", GIGA},
    {FREQUENCY, "THz", TERA},
    {BANDWIDTH, "B/s", 8},
    {BANDWIDTH, "kB/s", 8 * KILO},
    {BANDWIDTH, "MB/s", 8 * MEGA},
    {BANDWIDTH, "GB/s", 8 * GIGA},
    {BANDWIDTH, "TB/s", 8 * TERA},
    {BANDWIDTH, "KiB/s", UINT64_C(8) << 10},
    {BANDWIDTH, "MiB/s", UINT64_C(8) << 20},
    {BANDWIDTH, "GiB/s", UINT64_C(8) << 30},
    {BANDWIDTH, "TiB/s", UINT64_C(8) << 40},
    {BANDWIDTH, "bit/s bps", 1},
    {BANDWIDTH, "kbit/s kbps", KILO},
    {BANDWIDTH, "Mbit/s Mbps", MEGA},
    {BANDWIDTH, "Gbit/s Gbps", GIGA},
    {BANDWIDTH, "Tbit/s Tbps", TERA},
};

/* digits * 10^exponent */
struct decimal {
    __uint128_t digits;
    long exponent;
    bool overflowed;
    const char *rest; /* what follows the number and its spaces */
};

/* Whether `text`, less its trailing blanks, is one of the space-separated `words`. */
static bool is_one_of(const char *text, const char *words)
{
    while (*words != '\0') {
        size_t length = strcspn(words, " ");
        if (strncasecmp(text, words, length) == 0 && *skip_blanks(text + length) == '\0') {
            return true;
        }
        words = skip_blanks(words + length);
    }
    return false;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static void multiply(struct decimal *number, uint64_t factor)
{
    number->overflowed |= __builtin_mul_overflow(number->digits, factor, &number->digits);
}

/* Zeroes wait in the exponent until another digit follows, so trailing ones never overflow. */
static const char *scan_digits(const char *at, struct decimal *number)
{
    long zeroes = 0;
    for (bool fraction = false; is_digit(*at) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
            continue;
        }
        number->exponent -= fraction;
        for (zeroes++; *at != '0' && zeroes > 0; zeroes--) {
            multiply(number, 10);
        }
        number->overflowed |= __builtin_add_overflow(number->digits, *at - '0', &number->digits);
    }
    number->exponent += zeroes;
    return at;
}

static const char *scan_exponent(const char *at, struct decimal *number)
{
    if ((*at != 'e' && *at != 'E') || !is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) {
        return at;
    }
    char *end = NULL;
    long exponent = strtol(at + 1, &end, 10);
    long limit = 1L << 24; /* beyond what the digits of any input could make up for */
    number->exponent += exponent > limit ? limit : exponent < -limit ? -limit : exponent;
    return end;
}

static bool scan_decimal(const char *text, struct decimal *number, struct error *error)
{
    const char *at = skip_blanks(text);
    *number = (struct decimal){.rest = at};
    if (*at == '\0') {
        return error_set(error, "the value is empty");
    }
    bool negative = *at == '-';
    at += negative || *at == '+';
    if (!is_digit(at[*at == '.'])) {
        return error_set(error, "'%.60s' is not a number", text);
    }
    if (negative) {
        return error_set(error, "'%.60s' is negative", text);
    }
    at = scan_exponent(scan_digits(at, number), number);
    if (*at == ',' && is_digit(at[1])) {
        return error_set(error,
                         "'%.60s' has a comma; write decimals with a point, and no separators "
                         "between thousands",
                         text);
    }
    number->rest = skip_blanks(at);
    return true;
}

static bool scale_exactly(const char *text, struct decimal number, enum kind kind, uint64_t scale,
                          uint64_t *value, struct error *error)
{
    multiply(&number, scale);
    if (number.overflowed) {
        return error_set(error, "'%.60s' has too many digits", text);
    }
    for (; number.exponent > 0 && number.digits != 0 && !number.overflowed; number.exponent--) {
        multiply(&number, 10);
    }
    for (; number.exponent < 0 && number.digits != 0 && number.digits % 10 == 0;
         number.exponent++) {
        number.digits /= 10;
    }
    unsigned divisor = KINDS[kind].divisor;
    if (number.overflowed || (number.exponent >= 0 && number.digits / divisor > UINT64_MAX)) {
        return error_set(error, "'%.60s' is too large", text);
    }
    if (number.digits != 0 && (number.exponent < 0 || number.digits % divisor != 0)) {
        return error_set(error, "'%.60s' is not %s", text, KINDS[kind].grain);
    }
    *value = (uint64_t)(number.digits / divisor);
    return true;
}

/* Prefers a unit of the wanted kind, since "m" is both a minute and a mebibyte. */
static const struct unit *find_unit(const char *name, enum kind wanted)
{
    const struct unit *found = NULL;
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        if (is_one_of(name, UNITS[i].spellings) && (found == NULL || UNITS[i].kind == wanted)) {
            found = &UNITS[i];
        }
    }
    return found;
}

static bool parse_quantity(const char *text, enum kind kind, uint64_t *value, struct error *error)
{
    struct decimal number;
    if (!scan_decimal(text, &number, error)) {
        return false;
    }
    const char *units = KINDS[kind].units;
    if (*number.rest == '\0') {
        if (kind != COUNT && kind != SIZE && (number.digits != 0 || number.overflowed)) {
            return error_set(error, "'%.60s' needs a unit: %s", text, units);
        }
        return scale_exactly(text, number, kind, 1, value, error);
    }
    if (kind == COUNT) {
        return error_set(error, "'%.60s' has '%.60s' after the number; use %s", text, number.rest,
                         units);
    }
    const struct unit *unit = find_unit(number.rest, kind);
    if (unit == NULL) {
        return error_set(error, "'%.60s' has the unknown unit '%.60s'; use %s", text, number.rest,
                         units);
    }
    if (unit->kind != kind) {
        return error_set(error, "'%.60s' has the unit of %s, not of %s; use %s", text,
                         KINDS[unit->kind].noun, KINDS[kind].noun, units);
    }
    return scale_exactly(text, number, kind, unit->scale, value, error);
}

bool parse_count(const char *text, uint64_t *count, struct error *error)
{
    const char *start = skip_blanks(text);
    if (strncasecmp(start, "0x", 2) != 0) {
        return parse_quantity(text, COUNT, count, error);
    }
    char *end = NULL;
    errno = 0;
    uint64_t value = strtoull(start, &end, 16);
    if (*skip_blanks(end) != '\0') {
        return error_set(error, "'%.60s' is not a hexadecimal number", text);
    }
    if (errno == ERANGE) {
        return error_set(error, "'%.60s' is too large", text);
    }
    *count = value;
    return true;
}

bool parse_real(const char *text, double *real, struct error *error)
{
    struct decimal number;
    if (!scan_decimal(text, &number, error)) {
        return false;
    }
    if (*number.rest != '\0') {
        return error_set(error, "'%.60s' has '%.60s' after the number", text, number.rest);
    }
    double value = strtod(text, NULL);
    if (!isfinite(value)) {
        return error_set(error, "'%.60s' is too large", text);
    }
    *real = value;
    return true;
}

bool parse_switch(const char *text, bool *on, struct error *error)
{
    bool says_on = is_one_of(skip_blanks(text), "on true yes 1");
    if (!says_on && !is_one_of(skip_blanks(text), "off false no 0")) {
        return error_set(error, "'%.60s' is neither on nor off", text);
    }
    *on = says_on;
    return true;
}

bool parse_bytes(const char *text, uint64_t *bytes, struct error *error)
{
    return parse_quantity(text, SIZE, bytes, error);
}

bool parse_time(const char *text, uint64_t *time_ps, struct error *error)
{
    return parse_quantity(text, TIME, time_ps, error);
}

bool parse_frequency(const char *text, uint64_t *hz, struct error *error)
{
    return parse_quantity(text, FREQUENCY, hz, error);
}

bool parse_bandwidth(const char *text, uint64_t *bytes_per_s, struct error *error)
{
    /* Whoever types GBps means bytes, and reading it as Gbps would be eight times off. */
    if (strstr(text, "Bps") != NULL) {
        return error_set(error, "'%.60s' could be bits or bytes; use GB/s or Gbit/s", text);
    }
    return parse_quantity(text, BANDWIDTH, bytes_per_s, error);
}
