#include "cli/arguments.h"

#include <string.h>

#include "libnode/config/suggest.h"

static bool take_flag(const char *argument, const struct flag *flags, struct error *error)
{
    struct suggestion suggestion = {.typed = argument + strspn(argument, "-")};
    suggestion_offer(&suggestion, "help");
    for (const struct flag *flag = flags; flag != NULL && flag->name != NULL; flag++) {
        if (argument[1] == '-' && strcmp(argument + 2, flag->name) == 0) {
            *flag->given = true;
            return true;
        }
        suggestion_offer(&suggestion, flag->name);
    }
    error_set(error, "unknown option '%.60s'", argument);
    return suggestion_explain(&suggestion, "--", "--help lists the options", error);
}

bool arguments_parse(struct arguments *arguments, int argc, char **argv, const struct flag *flags,
                     const char *operand_name, struct error *error)
{
    *arguments = (struct arguments){0};
    bool past_flags = false;
    for (int i = 1; i < argc; i++) {
        const char *argument = argv[i];
        if (past_flags || argument[0] != '-') {
            if (arguments->operand != NULL) {
                return error_set(error, "%s takes only %s, but '%.200s' follows it", argv[0],
                                 operand_name, argument);
            }
            arguments->operand = argument;
        } else if (strcmp(argument, "--") == 0) {
            past_flags = true;
        } else if (strcmp(argument, "-h") == 0 || strcmp(argument, "--help") == 0) {
            arguments->help = true;
            return true;
        } else if (!take_flag(argument, flags, error)) {
            return false;
        }
    }
    return arguments->operand != NULL || error_set(error, "%s needs %s", argv[0], operand_name);
}
