#include "libnode/config/suggest.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_NAME_BYTES = 40,
    MAX_EDITS = 3,
    MIN_PREFIX_BYTES = 3,
};

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours each count as one edit. */
static size_t count_edits(const char *a, size_t a_length, const char *b, size_t b_length)
{
    uint8_t edits[MAX_NAME_BYTES + 1][MAX_NAME_BYTES + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                edits[i][j] = (uint8_t)(i + j);
                continue;
            }
            uint64_t best = min_u64(edits[i - 1][j], edits[i][j - 1]) + 1;
            best = min_u64(best, edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                best = min_u64(best, edits[i - 2][j - 2] + 1);
            }
            edits[i][j] = (uint8_t)best;
        }
    }
    return edits[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t length = strlen(name);
    if (typed_length > MAX_NAME_BYTES || length > MAX_NAME_BYTES) {
        return;
    }
    size_t edits = count_edits(suggestion->typed, typed_length, name, length);
    bool abbreviates =
        typed_length >= MIN_PREFIX_BYTES && strncasecmp(suggestion->typed, name, typed_length) == 0;
    bool close = abbreviates || edits <= min_u64(length / 3, MAX_EDITS);
    if (close && (suggestion->best == NULL || edits < suggestion->edits)) {
        suggestion->best = name;
        suggestion->edits = edits;
    }
}

bool suggestion_explain(const struct suggestion *suggestion, const char *prefix,
                        const char *otherwise, struct error *error)
{
    struct error cause = *error;
    if (suggestion->best == NULL) {
        return error_set(error, "%s; %s", cause.text, otherwise);
    }
    return error_set(error, "%s; did you mean %s%s?", cause.text, prefix, suggestion->best);
}
