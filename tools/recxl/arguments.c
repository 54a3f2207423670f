#include "tools/recxl/arguments.h"

#include <string.h>

#include "libnode/config/suggest.h"

/* `*at` moves on if the value is an argument of its own. */
static bool take_value(const struct flag *flag, char **argv, int *at, struct error *error)
{
    const char *equals = strchr(argv[*at], '=');
    if (equals == NULL && (argv[*at + 1] == NULL || strncmp(argv[*at + 1], "--", 2) == 0)) {
        return error_set(error, "--%s needs a value", flag->name);
    }
    *flag->value = equals != NULL ? equals + 1 : argv[++*at];
    return true;
}

static bool take_flag(char **argv, int *at, const struct flag *flags, struct error *error)
{
    const char *argument = argv[*at];
    struct suggestion suggestion = {.typed = argument + strspn(argument, "-")};
    suggestion_offer(&suggestion, "help");
    for (const struct flag *flag = flags; flag != NULL && flag->name != NULL; flag++) {
        size_t length = strlen(flag->name);
        if (argument[1] == '-' && strncmp(argument + 2, flag->name, length) == 0 &&
            strchr(flag->value != NULL ? "=" : "", argument[2 + length]) != NULL) {
            if (flag->value != NULL) {
                return take_value(flag, argv, at, error);
            }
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
            if (operand_name == NULL) {
                return error_set(error, "%s takes only options, not '%.200s'", argv[0], argument);
            }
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
        } else if (!take_flag(argv, &i, flags, error)) {
            return false;
        }
    }
    return arguments->operand != NULL || operand_name == NULL ||
           error_set(error, "%s needs %s", argv[0], operand_name);
}
