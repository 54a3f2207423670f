#include "tools/recxl/sweep/tables.h"

#include <string.h>

#include "libnode/model_time.h"
#include "libtransport/folder.h"
#include "tools/engine/result.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/sweep/outcome.h"

/*
 * After the axes: a key of the point, or else of its result. "a.b" is the key b of the object a.
 * Scripts count on the order, so a new column goes last.
 */
static const char *const COLUMNS[] = {
    "status",
    "exit_status",
    "time_ns",
    "verdict",
    "lost_stores",
    "model_time_ns",
    "wall_time_s",
    "accesses",
    "digest",
    "counters.commits",
    "counters.coalesced",
    "counters.misses",
    "counters.replicated",
    "counters.replicated_at_head",
    "counters.stall_load_ns",
    "counters.stall_store_ns",
    "counters.stall_fence_ns",
    "counters.stall_wait_ns",
    "traffic_bytes.memory",
    "traffic_bytes.replication",
    "traffic_bytes.dumps",
    "traffic_bytes.recovery",
    "log.raw_bytes",
    "log.compressed_bytes",
    "log.peak_dram_bytes",
    "log.peak_sram_bytes",
    "dir",
    "error",
    "counters.instructions",
    "counters.loads",
    "counters.stores",
    "counters.atomics",
    "counters.load_misses",
    "counters.store_misses",
    "counters.running_ns",
    "counters.load_ns",
    "counters.store_buffer_ns",
    "counters.fence_coherence_ns",
    "counters.fence_replication_ns",
    "counters.lock_ns",
    "counters.barrier_ns",
    "counters.idle_ns",
    "counters.dead_ns",
    "dram.bytes",
    "dram.requests",
    "dram.wait_ns",
    NULL,
};

/* These are of the region of interest alone, and so have a table of their own. */
static const char *const REGION_COLUMNS[] = {
    "status",
    "program.roi_time_ns",
    "program.roi_counters.instructions",
    "program.roi_counters.loads",
    "program.roi_counters.stores",
    "program.roi_counters.atomics",
    "program.roi_counters.load_misses",
    "program.roi_counters.store_misses",
    "program.roi_counters.commits",
    "program.roi_counters.coalesced",
    "program.roi_counters.misses",
    "program.roi_counters.replicated",
    "program.roi_counters.replicated_at_head",
    "program.roi_counters.running_ns",
    "program.roi_counters.load_ns",
    "program.roi_counters.store_buffer_ns",
    "program.roi_counters.fence_coherence_ns",
    "program.roi_counters.fence_replication_ns",
    "program.roi_counters.lock_ns",
    "program.roi_counters.barrier_ns",
    "program.roi_counters.idle_ns",
    "program.roi_counters.dead_ns",
    NULL,
};

static json_t *point_to_json(const struct sweep *sweep, const struct point *point)
{
    static const char *const STATES[] = {"pending", "refused", "failed", "done"};
    const struct sweep_plan *plan = &sweep->plan;
    bool done = point->state == POINT_DONE;
    json_t *axes = json_object();
    for (size_t i = 0; i < plan->axis_count; i++) {
        json_object_set_new(axes, plan->axes[i].name,
                            result_string(sweep_plan_value(plan, point->index, i)));
    }
    return json_pack("{so so ss so? so? so so sO?}", "case", result_string(point->sweep_case->name),
                     "axes", axes, "status", STATES[point->state], "exit_status",
                     done ? json_integer(verdict_run_status(point->result)) : NULL, "time_ns",
                     done ? json_real((double)point_time_ps(point) / PS_PER_NS) : NULL, "error",
                     result_string(point->state != POINT_PENDING ? point->error : NULL), "dir",
                     result_string(point->dir != NULL ? point->dir + strlen(sweep->out) + 1 : NULL),
                     "result", point->result);
}

static json_t *sweep_to_json(const struct sweep *sweep)
{
    json_t *axes = json_array();
    json_t *points = json_array();
    for (size_t i = 0; i < sweep->plan.axis_count; i++) {
        json_array_append_new(axes, result_string(sweep->plan.axes[i].name));
    }
    for (size_t i = 0; i < sweep->count; i++) {
        json_array_append_new(points, point_to_json(sweep, &sweep->points[i]));
    }
    return json_pack("{si ss so so so}", "format", SWEEP_FORMAT, "version", RECXL_VERSION, "file",
                     result_string(sweep->plan.path), "axes", axes, "points", points);
}

/* A spreadsheet would run text that starts like a formula, so an apostrophe goes before that. */
static void add_text(struct buffer *csv, const char *text)
{
    bool is_formula = *text != '\0' && strchr("=+-@\t\r", text[strspn(text, " ")]) != NULL;
    buffer_printf(csv, ",\"%s", is_formula ? "'" : "");
    for (; *text != '\0'; text++) {
        buffer_printf(csv, *text == '"' ? "\"%c" : "%c", *text);
    }
    buffer_printf(csv, "\"");
}

static void add_cell(struct buffer *csv, const json_t *value)
{
    if (json_is_string(value)) {
        add_text(csv, json_string_value(value));
    } else if (json_is_number(value)) {
        buffer_printf(csv, ",%.15g", json_number_value(value));
    } else {
        buffer_printf(csv, ",");
    }
}

static const json_t *follow(const json_t *object, const char *path)
{
    size_t length = strcspn(path, ".");
    for (; path[length] != '\0'; length = strcspn(path, ".")) {
        object = json_object_getn(object, path, length);
        path += length + 1;
    }
    return json_object_get(object, path);
}

static void add_column(struct buffer *csv, const json_t *point, const char *name)
{
    const json_t *own = json_object_get(point, name);
    if (point == NULL) {
        add_text(csv, name);
    } else {
        add_cell(csv, own != NULL ? own : follow(json_object_get(point, "result"), name));
    }
}

/* Without a point, the headings. */
static void add_row(struct buffer *csv, const struct sweep_plan *plan, const char *const *columns,
                    const json_t *point)
{
    buffer_printf(csv, point == NULL ? "\"format\"" : "\n%d", SWEEP_FORMAT);
    add_column(csv, point, "case");
    for (size_t i = 0; i < plan->axis_count; i++) {
        const char *name = plan->axes[i].name;
        add_text(csv, point == NULL ? name : result_text(json_object_get(point, "axes"), name));
    }
    for (; *columns != NULL; columns++) {
        add_column(csv, point, *columns);
    }
}

static bool write_csv(const struct sweep *sweep, const json_t *points, const char *name,
                      const char *const *columns, struct error *error)
{
    struct buffer csv = {0};
    add_row(&csv, &sweep->plan, columns, NULL);
    for (size_t i = 0; i < sweep->count; i++) {
        add_row(&csv, &sweep->plan, columns, json_array_get(points, i));
    }
    bool ok = folder_publish(sweep->out, name, buffer_text(&csv), error);
    buffer_free(&csv);
    return ok;
}

bool sweep_write_tables(const struct sweep *sweep, struct error *error)
{
    json_t *whole = sweep_to_json(sweep);
    const json_t *points = json_object_get(whole, "points");
    bool ok = result_save(sweep->out, "sweep.json", whole, error) &&
              write_csv(sweep, points, "sweep.csv", COLUMNS, error) &&
              write_csv(sweep, points, "regions.csv", REGION_COLUMNS, error);
    json_decref(whole);
    return ok;
}
