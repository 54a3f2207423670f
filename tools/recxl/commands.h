/* The commands of `recxl`. Each gets its own name as argv[0], and returns the exit status. */
#pragma once

#include "libnode/base.h"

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

/* Prints the error, and returns EXIT_BAD_INPUT. */
int command_refuse(const struct error *error);
/* For a command whose arguments are bad, or with NULL for `error`, ask for its help. */
int command_decline(const struct error *error, const char *help);
/* How many cores this process may use, which is the default of --jobs. */
unsigned command_count_cores(void);
/* Returns `status`, unless what the command printed on standard output could not be written. */
int command_finish_output(int status);
