#include "tools/recxl/sweep/placeholders.h"

#include <inttypes.h>
#include <string.h>

static bool append_value(struct filling filling, const char *name, struct buffer *word,
                         struct error *error)
{
    for (size_t i = 0; i < filling.plan->axis_count; i++) {
        if (strcmp(name, filling.plan->axes[i].name) == 0) {
            buffer_printf(word, "%s", sweep_plan_value(filling.plan, filling.point, i));
            return true;
        }
    }
    if (strcmp(name, "threads") != 0) {
        return error_set(error, "{%.60s} is neither an axis nor {threads}; write {{ for a brace",
                         name);
    }
    buffer_printf(word, "%" PRIu64, filling.threads);
    return filling.threads != 0 || error_set(error, "{threads} cannot be used in options");
}

static bool fill_word(struct filling filling, const char *text, struct buffer *word,
                      struct error *error)
{
    bool ok = true;
    while (ok && *text != '\0') {
        const char *close = *text == '{' && text[1] != '{' ? strchr(text, '}') : NULL;
        if (close == NULL) {
            buffer_append(word, text, 1);
            text += *text == '{' && text[1] == '{' ? 2 : 1;
            continue;
        }
        struct formatted name = formatted("%.*s", (int)(close - text - 1), text + 1);
        ok = append_value(filling, name.text, word, error);
        text = close + 1;
    }
    return ok;
}

bool placeholders_fill(struct filling filling, const struct setting *setting, struct words *words,
                       struct error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < setting->words.count; i++) {
        struct buffer word = {0};
        ok = fill_word(filling, setting->words.items[i], &word, error);
        words_add(words, buffer_text(&word));
        buffer_free(&word);
    }
    return ok || error_prefix(error, "%s:%u: ", filling.plan->path, setting->line);
}
