/*
 * Real processes for tests. Each test works in a scratch folder of its own, with the links `source`
 * to the repository and `bin` to the build's programs. A wait polls for its condition, and fails
 * only after PATIENCE_S.
 */
#pragma once

#include <sys/types.h>

#include "libnode/base.h"
#include "tests/support/test.h"

enum {
    PATIENCE_S = 120
};

#define PROCESS_TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, scratch_leave)

/* Polls until `condition` holds. */
#define await(condition)                                               \
    for (uint64_t deadline_ns = patience_deadline_ns(); !(condition);) \
    pause_until(deadline_ns, #condition)

struct process {
    pid_t pid;
    bool running;
    int status; /* the exit status, or 128 plus the signal that killed it */
    char command[512];
    char out_file[16];
    char err_file[16];
};

int scratch_enter(void **state);
/* Ends what the test left running, and removes the folder. */
int scratch_leave(void **state);

uint64_t patience_deadline_ns(void);
void pause_until(uint64_t deadline_ns, const char *what);

/*
 * Starts a command, split at spaces, in a process group of its own. A program without a slash is
 * one that the build made. What these return is good until the test ends.
 */
struct process *start(const char *format, ...) PRINTF_LIKE(1);
/* The same, with descriptors in place of the files for its output; -1 keeps the file. */
struct process *start_with(int out_fd, int err_fd, const char *command);
bool has_ended(struct process *process);
/* Waits for the end, and fails, showing what the process said, unless it has this status. */
void finish(struct process *process, int status);
/* Both of these in one. */
struct process *expect(int status, const char *format, ...) PRINTF_LIKE(2);

const char *out_of(const struct process *process);
const char *err_of(const struct process *process);
/* "" if there is no such file. */
const char *file_text(const char *format, ...) PRINTF_LIKE(1);
void file_write(const char *path, const char *text);
bool file_exists(const char *path);
/* Makes a shell script that can be run. */
void script_write(const char *path, const char *commands);
/* Copies a program of the build into the scratch folder, where it has no neighbours. */
void copy_program(const char *name);
/* Frees `memory` with `release` when the test ends, and returns it. */
void *keep(void *memory, void (*release)(void *memory));

/* The test adopts orphans, so this sees every process that descends from it. It reaps them. */
bool no_process_is_left(void);
/* Whether the kernel shows the process as stopped by a signal. */
bool is_stopped(pid_t pid);
