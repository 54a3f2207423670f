/* result.json, and the switch's status, which has the same keys; docs/result-format.md lists them.
 */
#pragma once

#include <jansson.h>

#include "libnode/base.h"

/* A finished run's result, with a known format and verdict, or NULL. */
json_t *result_load(const char *dir, struct error *error);
bool result_save(const char *dir, const char *name, const json_t *result, struct error *error);
/* The text of the file, to be freed; or the same on one line. Neither ends in a newline. */
char *result_format(const json_t *result, bool one_line);

/* These give "" or 0 for a key that is absent or of another type, so any object is safe to show. */
const char *result_text(const json_t *object, const char *key);
uint64_t result_count(const json_t *object, const char *key);
double result_real(const json_t *object, const char *key);
/* For a key that ends in _ns. */
uint64_t result_time_ps(const json_t *object, const char *key);
bool result_is(const json_t *object, const char *key, const char *text);

/* Runs its body with `item` at each item of the list under `key`. The outer loop runs once. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is declared here */
#define RESULT_FOR_EACH(item, object, key)      \
    for (size_t item##_at = 0; item##_at == 0;) \
        for (json_t * item; (item = json_array_get(json_object_get(object, key), item##_at++));)
/* NOLINTEND(bugprone-macro-parentheses) */

/* 1 for a result without the key. */
uint64_t result_model(const json_t *result);
bool result_is_of_other_release(const json_t *result);

/* A path, or a message that was cut short, need not be UTF-8 as JSON must. NULL gives null. */
json_t *result_string(const char *text);
/* Appends to the list under `key`, such as "reasons". */
void result_add_line(json_t *object, const char *key, const char *text);
