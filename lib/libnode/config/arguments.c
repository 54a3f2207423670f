/* getopt_long is no use here: it keeps global state, reorders argv and prints its own errors. */
#include "libnode/config/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "libnode/config/suggest.h"

struct parser {
    struct arguments *arguments;
    const struct flag *tables[3];
    bool takes_abbreviations;
    char **next; /* the arguments to come */
    char **end;
    struct error *error;
};

static const struct flag *find_flag(const struct parser *parser, const char *name)
{
    const struct flag *abbreviated = NULL;
    unsigned matches = 0;
    for (size_t i = 0; i < COUNT_OF(parser->tables); i++) {
        for (const struct flag *flag = parser->tables[i]; flag && flag->name != NULL; flag++) {
            if (strcmp(flag->name, name) == 0) {
                return flag;
            }
            if (parser->takes_abbreviations && strstr(flag->name, name) == flag->name) {
                abbreviated = flag;
                matches++;
            }
        }
    }
    return matches == 1 ? abbreviated : NULL;
}

static bool refuse_flag(const struct parser *parser, const char *name)
{
    struct suggestion suggestion = {.typed = name + strspn(name, "-")};
    for (size_t i = 0; i < COUNT_OF(parser->tables); i++) {
        for (const struct flag *flag = parser->tables[i]; flag && flag->name != NULL; flag++) {
            if (flag->name[1] == '-') {
                suggestion_offer(&suggestion, flag->name + 2);
            }
        }
    }
    error_set(parser->error, "unknown option '%.60s'", name);
    return suggestion_explain(&suggestion, "--", "--help lists the options", parser->error);
}

/* `value` is what came in the same argument as the name, or NULL. */
static bool take_flag(struct parser *parser, const struct flag *flag, const char *value)
{
    if (flag->given != NULL) {
        *flag->given = true;
        if (flag->value == NULL) {
            return value == NULL || error_set(parser->error, "%s takes no value", flag->name);
        }
    }
    if (value == NULL) {
        /* A flag is never taken for a value: in "--out --cns 4" the folder was forgotten. */
        bool follows = parser->next < parser->end && strncmp(*parser->next, "--", 2) != 0;
        if (!follows || (flag->is_value != NULL && !flag->is_value(*parser->next))) {
            return flag->is_value != NULL ||
                   error_set(parser->error, "%s needs a value", flag->name);
        }
        value = *parser->next++;
    }
    if (flag->value != NULL) {
        *flag->value = value;
    } else {
        parser->arguments->uses[parser->arguments->use_count++] =
            (struct flag_use){flag, .value = value};
    }
    return true;
}

/* Splits "--name=value" and "-pKEY=VALUE". "-protocol" is a typing mistake, not a property. */
static bool take_argument(struct parser *parser, const char *argument)
{
    bool is_short = argument[1] == 'P' || (argument[1] == 'p' && strchr(argument, '=') != NULL);
    size_t length = is_short ? 2 : strcspn(argument, "=");
    const char *value = argument[length] == '\0' ? NULL : argument + length + !is_short;
    struct formatted name = formatted("%.*s", (int)length, argument);
    /* As with getopt, the letter of -h may be repeated. */
    const struct flag *flag =
        find_flag(parser, name.text[1 + strspn(name.text + 1, "h")] == '\0' ? "--help" : name.text);
    return flag != NULL ? take_flag(parser, flag, value) : refuse_flag(parser, name.text);
}

bool arguments_parse(struct arguments *arguments, struct syntax syntax, int argc, char **argv,
                     struct error *error)
{
    *arguments = (struct arguments){
        .operands = mem_alloc((size_t)argc + 1, sizeof *arguments->operands),
        .uses = mem_alloc((size_t)argc, sizeof *arguments->uses),
    };
    const struct flag help[] = {{"--help", .given = &arguments->help}, {0}};
    struct parser parser = {
        .arguments = arguments,
        .tables = {help, syntax.flags, syntax.shared_flags},
        .takes_abbreviations = syntax.takes_abbreviations,
        .next = argv + (argc > 0),
        .end = argv + argc,
        .error = error,
    };
    for (bool past_flags = false; parser.next < parser.end && !arguments->help;) {
        char *argument = *parser.next++;
        if (past_flags || argument[0] != '-' || argument[1] == '\0') {
            arguments->operands[arguments->operand_count++] = argument;
        } else if (strcmp(argument, "--") == 0) {
            past_flags = true;
            arguments->dashes_come_first = arguments->operand_count == 0;
        } else if (!take_argument(&parser, argument)) {
            return false;
        }
    }
    return true;
}

void arguments_free(struct arguments *arguments)
{
    free(arguments->operands);
    free(arguments->uses);
    *arguments = (struct arguments){0};
}

bool flag_use_is(const struct flag_use *use, const char *name)
{
    return strcmp(use->flag->name, name) == 0;
}

int arguments_find(int argc, char **argv, const char *word)
{
    int i = argc > 0;
    while (i < argc && strcmp(argv[i], word) != 0) {
        i++;
    }
    return i;
}
