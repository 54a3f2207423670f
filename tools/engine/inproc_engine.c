/* Drives the in-process engine, and gives it what switch_daemon has: files, signals and a clock. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libtransport/folder.h"
#include "libtransport/host_clock.h"
#include "libtransport/journal_file.h"
#include "switch_daemon/server/trace_file.h"
#include "tools/common/interrupt.h"
#include "tools/engine/engine.h"
#include "tools/engine/inproc.h"

#define STATUS_PERIOD_NS (200 * NS_PER_MS)

enum {
    STEPS_PER_POLL = 16 /* at the real clock */
};

struct driver {
    const struct launch *launch;
    struct error *failure;
    int output_fd;
    struct journal_files journals;
    struct trace_file trace;
    uint64_t next_status_ns;
    uint64_t stop_ns; /* 0 until the timed part starts */
    bool stopped;
};

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    struct driver *driver = context;
    if (!write_fully(driver->output_fd, bytes, size)) {
        error_set(driver->failure, "cannot write %s/" OUTPUT_FILE ": %s", driver->launch->dir,
                  strerror(errno));
    }
    launch_show_output(driver->launch, bytes, size);
}

static void on_event(void *context, const char *text)
{
    (void)text;
    struct driver *driver = context;
    driver->next_status_ns = 0;
}

static void on_trace(void *context, const struct msg *msg, uint64_t sent_ps)
{
    struct driver *driver = context;
    trace_file_add(&driver->trace, msg, sent_ps);
}

/* A replay stops in the window that its first run stopped in, whatever the real clock says. */
static void keep_duration(struct driver *driver, struct sw *sw, uint64_t now_ns)
{
    const struct cluster_spec *spec = driver->launch->spec;
    if (spec->config->run.duration_ps == 0 || spec->replay != NULL || driver->stopped ||
        switch_phase(sw) != PHASE_RUNNING) {
        return;
    }
    if (driver->stop_ns == 0) {
        driver->stop_ns = now_ns + spec->config->run.duration_ps / PS_PER_NS;
    } else if (now_ns >= driver->stop_ns) {
        switch_stop(sw);
        driver->stopped = true;
    }
}

static void poll_host(struct driver *driver, struct sw *sw)
{
    if (interrupt_signal() != 0) {
        switch_abort(sw, "%s", interrupt_reason().text);
        return;
    }
    uint64_t now_ns = host_now_ns();
    keep_duration(driver, sw, now_ns);
    if (now_ns >= driver->next_status_ns && driver->launch->listener->status != NULL) {
        driver->next_status_ns = now_ns + STATUS_PERIOD_NS;
        json_t *status = switch_status(sw);
        launch_show_status(driver->launch, status);
        json_decref(status);
    }
}

static json_t *drive(struct driver *driver)
{
    const struct cluster_spec *spec = driver->launch->spec;
    const struct inproc_spec machine = {
        .config = spec->config,
        .workload = driver->launch->workload,
        .properties = spec->properties,
        .replay = spec->replay,
        .listener = {.context = driver,
                     .output = on_output,
                     .event = on_event,
                     .trace = spec->config->trace.enabled ? on_trace : NULL,
                     .wall_s = host_now_s},
        .open_journal = journal_files_open,
        .journal_context = &driver->journals,
    };
    struct inproc *inproc = inproc_create(&machine, driver->failure);
    if (inproc == NULL) {
        return NULL;
    }
    for (uint64_t steps = 0; inproc_step(inproc); steps++) {
        if (steps % STEPS_PER_POLL == 0) {
            poll_host(driver, inproc_switch(inproc));
        }
    }
    json_t *status = switch_status(inproc_switch(inproc));
    inproc_destroy(inproc);
    return status;
}

json_t *inproc_engine_run(const struct launch *launch, struct error *failure)
{
    struct driver driver = {.launch = launch, .failure = failure, .journals.dir = launch->dir};
    driver.output_fd = folder_open(launch->dir, OUTPUT_FILE, O_WRONLY, failure);
    if (driver.output_fd < 0) {
        return NULL;
    }
    bool is_ready = trace_file_open(&driver.trace, launch->spec->config, launch->dir, failure);
    json_t *status = is_ready ? drive(&driver) : NULL;
    trace_file_close(&driver.trace, status);
    close(driver.output_fd);
    journal_files_close(&driver.journals);
    return status;
}
