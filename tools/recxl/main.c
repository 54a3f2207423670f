#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libnode/config/suggest.h"
#include "libnode/config/units.h"
#include "tools/recxl/commands.h"

enum {
    MAX_JOBS = 1024
};

static const struct command {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} COMMANDS[] = {
    {"demo", command_demo, "kill a CN under write-back and under ReCXL, and compare the losses"},
    {"run", command_run, "start a cluster, run a workload on it, and check the outcome"},
    {"status", command_status, "show the nodes of a running cluster, or a finished run's result"},
    {"check", command_check, "run the checker on a finished run"},
    {"config", command_config, "print every configuration key, as a commented INI file"},
    {"sweep", command_sweep, "run many configurations, and tabulate the results"},
    {"report", command_report, "draw a run or a sweep, as one HTML page"},
    {"trace", command_trace, "print the messages about one line, from a run with --trace"},
    {"litmus", command_litmus, "run herd's x86 litmus tests, with or without a crash"},
    {"torture", command_torture, "check the protocol against random crash schedules"},
};

int command_refuse(const char *why)
{
    fprintf(stderr, "recxl: %s\n", why);
    return EXIT_BAD_INPUT;
}

bool command_choose_jobs(const char *text, unsigned *jobs, struct error *error)
{
    cpu_set_t allowed;
    uint64_t count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    if (text != NULL && (!parse_count(text, &count, error) || count < 1 || count > MAX_JOBS)) {
        return error_set(error, "--jobs: expected 1 to %d, not '%.60s'", MAX_JOBS, text);
    }
    *jobs = (unsigned)count;
    return true;
}

int command_finish_output(int status)
{
    if (fflush(stdout) == 0 && !ferror(stdout)) {
        return status;
    }
    return command_refuse(formatted("cannot write to standard output: %s", strerror(errno)).text);
}

static bool check_operands(const struct arguments *arguments, const char *command,
                           const char *wanted, struct error *error)
{
    if (wanted == NULL) {
        return arguments->operand_count == 0 ||
               error_set(error, "%s takes only options, not '%.200s'", command,
                         arguments->operands[0]);
    }
    if (arguments->operand_count > 1) {
        return error_set(error, "%s takes only %s, but '%.200s' follows it", command, wanted,
                         arguments->operands[1]);
    }
    return arguments->operand_count == 1 || error_set(error, "%s needs %s", command, wanted);
}

const char *command_parse(struct usage usage, int argc, char **argv)
{
    struct arguments arguments;
    struct error error;
    bool ok = arguments_parse(&arguments, usage.syntax, argc, argv, &error) &&
              (arguments.help || check_operands(&arguments, argv[0], usage.operand, &error));
    bool wants_help = arguments.help;
    const char *operand = arguments.operands[0];
    arguments_free(&arguments);
    if (!ok) {
        exit(command_refuse(error.text));
    }
    if (wants_help) {
        fputs(usage.help, stdout);
        exit(command_finish_output(EXIT_OK));
    }
    return operand;
}

static void print_usage(FILE *to)
{
    fputs("usage: recxl COMMAND [OPTION]...\n"
          "\n"
          "Emulates a CXL cluster whose memory survives the death of compute nodes (CNs).\n"
          "\n"
          "Commands:\n",
          to);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        fprintf(to, "  %-9s %s\n", COMMANDS[i].name, COMMANDS[i].summary);
    }
    fputs("\n"
          "Examples:\n"
          "  recxl run --workload ledger --kill cn2@50us                 loses nothing\n"
          "  recxl run --workload ledger --kill cn2@50us --protocol wb   loses stores\n"
          "  recxl run --workload random --duration 30s                  kill a CN yourself\n"
          "\n"
          "`recxl COMMAND --help` has more, and `recxl --version` gives the version.\n",
          to);
}

static int dispatch(int argc, char **argv)
{
    struct suggestion suggestion = {.typed = argv[0] + strspn(argv[0], "-")};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(argv[0], COMMANDS[i].name) == 0) {
            return COMMANDS[i].run(argc, argv);
        }
        suggestion_offer(&suggestion, COMMANDS[i].name);
    }
    struct error error;
    error_set(&error,
              argv[0][0] == '-' ? "expected a command before '%.60s'" : "unknown command '%.60s'",
              argv[0]);
    suggestion_explain(&suggestion, "", "`recxl --help` lists the commands", &error);
    return command_refuse(error.text);
}

/* If the caller closed one of the three, the next file to be opened would get what is printed. */
static void fill_standard_descriptors(void)
{
    int fd = 0;
    while (fd >= 0 && fd <= STDERR_FILENO) {
        fd = open("/dev/null", O_RDWR);
    }
    if (fd >= 0) {
        close(fd);
    }
}

int main(int argc, char **argv)
{
    fill_standard_descriptors();
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    const char *first = argv[1];
    if (strcmp(first, "--version") == 0) {
        puts("recxl " RECXL_VERSION);
        return command_finish_output(EXIT_OK);
    }
    if (strcmp(first, "--help") != 0 && strcmp(first, "-h") != 0 && strcmp(first, "help") != 0) {
        return dispatch(argc - 1, argv + 1);
    }
    if (argc > 2) {
        return dispatch(2, (char *[]){argv[2], "--help", NULL});
    }
    print_usage(stdout);
    return command_finish_output(EXIT_OK);
}
