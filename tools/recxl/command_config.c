#include <stdio.h>

#include "libnode/config/ini_file.h"
#include "libnode/config/options.h"
#include "tools/recxl/commands.h"

static void print_help(void)
{
    printf("usage: recxl config [OPTION]...\n"
           "\n"
           "Prints every key with the value that `recxl run` would give it, as a commented INI\n"
           "file that --config reads back.\n"
           "\n"
           "Options:\n"
           "%s"
           "\n"
           "Examples:\n"
           "  recxl config --cns 8 --set fabric.rtt=400ns > slow.ini\n"
           "  recxl config --config examples/paper.ini\n",
           OPTIONS_HELP);
}

static int print_config(const struct options *options)
{
    if (options->arguments.operand_count > 0) {
        const char *first = options->arguments.operands[0];
        return command_refuse(
            formatted("unexpected '%.200s'; a file goes after --config", first).text);
    }
    if (options->properties.count > 0) {
        fputs("recxl: warning: a workload's properties (-P, -p) are not part of this file\n",
              stderr);
    }
    struct buffer text = {0};
    config_format_ini(&options->config, &text);
    fputs(buffer_text(&text), stdout);
    buffer_free(&text);
    return EXIT_OK;
}

int command_config(int argc, char **argv)
{
    struct options options;
    struct error error;
    int status = EXIT_OK;
    if (!options_parse(&options, argc, argv, NULL, &error)) {
        status = command_refuse(error.text);
    } else if (options.arguments.help) {
        print_help();
    } else {
        status = print_config(&options);
    }
    options_free(&options);
    return command_finish_output(status);
}
