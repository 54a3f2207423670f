/* The commands of `recxl`. Each gets its own name as argv[0], and returns the exit status. */
#pragma once

#include "libnode/config/arguments.h"

int command_demo(int argc, char **argv);
int command_run(int argc, char **argv);
int command_check(int argc, char **argv);
int command_status(int argc, char **argv);
int command_torture(int argc, char **argv);
int command_litmus(int argc, char **argv);
int command_config(int argc, char **argv);
int command_sweep(int argc, char **argv);
int command_report(int argc, char **argv);
int command_trace(int argc, char **argv);

/* The command line of a command that describes no run. */
struct usage {
    const char *help;
    const char *operand; /* for messages, as in "check needs a run's folder"; NULL if it has none */
    struct syntax syntax;
};

/* Sets the flags and returns the operand. It ends the process after the help or a mistake. */
const char *command_parse(struct usage usage, int argc, char **argv);
/* Prints the reason, and returns EXIT_BAD_INPUT. */
int command_refuse(const char *why);
/* Reads the value of --jobs. With NULL, it gives one for each core that this process may use. */
bool command_choose_jobs(const char *text, unsigned *jobs, struct error *error);
/* Returns `status`, unless what the command printed on standard output could not be written. */
int command_finish_output(int status);
