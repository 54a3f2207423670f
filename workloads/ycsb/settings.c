/* Reads YCSB's properties, with YCSB's defaults, and lays out the table. */
#include <inttypes.h>
#include <math.h>
#include <strings.h>

#include "libnode/config/properties.h"
#include "libnode/config/units.h"
#include "libnode/line.h"
#include "libnode/model_time.h"
#include "libworker/heap.h"
#include "workloads/ycsb/ycsb.h"

#define DEFAULT_MAX_BYTES (UINT64_C(2) << 30)
#define MAX_COUNT (UINT64_C(1) << 48) /* leaves room to add and scale */

enum {
    DEFAULT_COUNT = 1000, /* of records and of operations, as in workloads A to F */
    MAX_RECORD_BYTES = 16 << 20,
    OPEN_ENDED_INSERT_BYTES = 256 << 20,
    MAX_AUDITED_BYTES = 2 << 20,
};

static const char *const CORE_CLASSES[] = {"site.ycsb.workloads.CoreWorkload",
                                           "com.yahoo.ycsb.workloads.CoreWorkload", "core", NULL};
static const char *const PROPORTION_KEYS[OPERATIONS] = {"readproportion", "updateproportion",
                                                        "insertproportion", "scanproportion",
                                                        "readmodifywriteproportion"};
static const char *const REQUEST_NAMES[] = {"uniform",    "zipfian",     "latest", "hotspot",
                                            "sequential", "exponential", NULL};
static const char *const FIELD_LENGTH_NAMES[] = {"uniform", "zipfian", "constant", NULL};
static const char *const SCAN_LENGTH_NAMES[] = {"uniform", "zipfian", NULL};
static const char *const INSERT_ORDERS[] = {"hashed", "ordered", NULL};

/* YCSB's keys for names, database bindings, retries and its own instruments. */
/* clang-format off */
static const char *const MEANINGLESS_KEYS[] = {
    "table", "columnfamily", "fieldnameprefix", "zeropadding", "readallfieldsbyname",
    "dataintegrity", "fieldlengthhistogram", "db", "exporter", "label", "status", "status.*",
    "maxscanrate", "scanoptimelimit", "discardscannedrecord", "core_workload_insertion_*",
    "measurementtype", "measurement.*", "histogram.*", "hdrhistogram.*", "timeseries.*", "htrace.*",
    "reportlatencyforeacherror", "latencytrackederrors", NULL,
};
/* clang-format on */

static void read_proportions(struct ycsb_settings *settings, struct recxl_params *params)
{
    static const double defaults[OPERATIONS] = {[OP_READ] = 0.95, [OP_UPDATE] = 0.05};
    double sum = 0;
    for (unsigned op = 0; op < OPERATIONS; op++) {
        settings->shares[op] = recxl_param_real(params, PROPORTION_KEYS[op], defaults[op], 0, 1e9);
        sum += settings->shares[op];
    }
    if (sum == 0) {
        recxl_param_fail(params, PROPORTION_KEYS[OP_READ], "every operation's proportion is 0");
        return;
    }
    for (unsigned op = 0; op < OPERATIONS; op++) {
        settings->shares[op] /= sum;
    }
}

/* Forks of YCSB add operations. Leaving one out would measure a different mix. */
static void refuse_other_operations(struct recxl_params *params)
{
    const struct properties *properties = params->plan->properties;
    for (size_t i = 0; properties != NULL && i < properties->count; i++) {
        const struct property *property = &properties->items[i];
        const char *suffix = strcasestr(property->key, "proportion");
        if (suffix != NULL && strcasecmp(suffix, "proportion") == 0 &&
            !recxl_param_known(params, property->key) &&
            strpbrk(property->value, "123456789") != NULL) {
            recxl_param_fail(params, property->key,
                             "no such operation; the keys are readproportion, updateproportion, "
                             "insertproportion, scanproportion and readmodifywriteproportion");
        }
    }
}

/* Returns the operations of all workers together, or UINT64_MAX if only time limits them. */
static uint64_t read_run_length(struct ycsb_settings *settings, struct recxl_params *params)
{
    const struct recxl_plan *plan = params->plan;
    uint64_t total = recxl_param_count(params, "operationcount", DEFAULT_COUNT, 0, MAX_COUNT);
    uint64_t limit_s = recxl_param_count(params, "maxexecutiontime", 0, 0, NEVER / PS_PER_S);
    settings->time_limit_ps = limit_s == 0 ? NEVER : limit_s * PS_PER_S;
    if (total != 0 && plan->ops == 0 && !plan->until_stopped) {
        settings->ops = total / plan->workers;
        settings->extra_ops = total % plan->workers;
        return total;
    }
    if (plan->ops == 0 && !plan->until_stopped && limit_s == 0) {
        recxl_param_fail(params, "operationcount",
                         "0 means no limit, which needs --ops, --duration or maxexecutiontime");
    } else if (plan->ops == 0 && !plan->until_stopped) {
        recxl_param_warn(params, "maxexecutiontime",
                         "this is the run's only limit, and a second of model time can take hours; "
                         "--duration limits wall time");
    }
    settings->ops = recxl_plan_ops(plan, UINT64_MAX);
    return settings->ops > MAX_COUNT ? UINT64_MAX : settings->ops * plan->workers;
}

static struct lengths read_lengths(struct recxl_params *params, enum length_kind kind,
                                   const char *least_key, const char *most_key, uint64_t most)
{
    most = recxl_param_count(params, most_key, most, 1, UINT32_MAX);
    uint64_t least = recxl_param_count(params, least_key, 1, 1, UINT32_MAX);
    if (least > most && kind != LENGTH_CONSTANT) {
        recxl_param_fail(params, least_key, "must be at most %s, %" PRIu64, most_key, most);
    }
    return lengths_between(kind, min_u64(least, most), most);
}

static struct record_format read_record_format(struct recxl_params *params)
{
    unsigned fields = (unsigned)recxl_param_count(params, "fieldcount", 10, 1, MAX_FIELDS);
    enum length_kind kind =
        recxl_param_choice(params, "fieldlengthdistribution", LENGTH_CONSTANT, FIELD_LENGTH_NAMES);
    struct record_format format =
        record_format_of(params->plan->seed, fields,
                         read_lengths(params, kind, "minfieldlength", "fieldlength", 100));
    if (format.record_bytes > MAX_RECORD_BYTES) {
        recxl_param_fail(
            params, "fieldlength", "with fieldcount %u a record takes %s, and the limit is %s",
            fields, human_bytes(format.record_bytes).text, format_bytes(MAX_RECORD_BYTES).text);
    }
    return format;
}

/* Enough for six standard deviations more inserts than expected. */
static uint64_t insert_room(const struct ycsb_settings *settings, uint64_t total_ops)
{
    double expected = (double)total_ops * settings->shares[OP_INSERT];
    if (expected == 0) {
        return 0;
    }
    return (uint64_t)fmin((double)total_ops, expected + 6 * sqrt(expected) + 16);
}

static void refuse_size(struct recxl_params *params, const char *key, const struct table *table,
                        uint64_t records, uint64_t max_bytes)
{
    recxl_param_fail(params, key,
                     "%s records of %s exceed the table's limit of %s; if the host has the "
                     "memory, raise it with -p recxl.maxbytes=SIZE",
                     human_count(records).text, format_bytes(table->format.record_bytes).text,
                     format_bytes(max_bytes).text);
}

static void lay_out_table(struct ycsb_settings *settings, struct recxl_params *params,
                          uint64_t total_ops)
{
    struct table *table = &settings->table;
    table->format = read_record_format(params);
    table->loaded = recxl_param_count(params, "recordcount", DEFAULT_COUNT, 1, MAX_COUNT);
    uint64_t record_bytes = table->format.record_bytes;
    uint64_t max_bytes = recxl_param_bytes(params, "recxl.maxbytes", DEFAULT_MAX_BYTES, LINE_BYTES);
    uint64_t max_records = max_bytes / record_bytes;
    if (table->loaded > max_records) {
        refuse_size(params, "recordcount", table, table->loaded, max_bytes);
    }

    uint64_t room = insert_room(settings, min_u64(total_ops, MAX_COUNT));
    if (total_ops == UINT64_MAX) {
        uint64_t left = max_records - min_u64(table->loaded, max_records);
        room = min_u64(room, min_u64(OPEN_ENDED_INSERT_BYTES / record_bytes, left));
    }
    const char *room_key = recxl_param_text(params, "recxl.insertroom").given ? "recxl.insertroom"
                                                                              : "insertproportion";
    table->capacity =
        table->loaded + recxl_param_count(params, "recxl.insertroom", room, 0, MAX_COUNT);
    if (table->capacity > max_records) {
        refuse_size(params, room_key, table, table->capacity, max_bytes);
    }
    table->inserts = recxl_heap_alloc(params, "recordcount", 1, WORD_BYTES);
    table->records = recxl_heap_alloc(params, "recordcount", table->capacity, record_bytes);
    settings->audit = recxl_param_switch(params, "recxl.audit",
                                         table->capacity <= MAX_AUDITED_BYTES / record_bytes);
}

static void read_requests(struct ycsb_settings *settings, struct recxl_params *params)
{
    struct requests *requests = &settings->requests;
    uint64_t loaded = settings->table.loaded;
    requests->kind =
        recxl_param_choice(params, "requestdistribution", REQUEST_UNIFORM, REQUEST_NAMES);
    requests->first = recxl_param_count(params, "insertstart", 0, 0, loaded - 1);
    uint64_t rest = loaded - requests->first;
    requests->count = recxl_param_count(params, "insertcount", rest, 1, rest);
    requests->spare_keys = settings->table.capacity - loaded;
    requests->stride = settings->workers;

    double hot_fraction = recxl_param_real(params, "hotspotdatafraction", 0.2, 0, 1);
    requests->hot_keys = (uint64_t)(hot_fraction * (double)requests->count);
    requests->hot_share = recxl_param_real(params, "hotspotopnfraction", 0.8, 0, 1);

    /* `percent` of the requests go to the newest `fraction` of the records. */
    double percent = recxl_param_real(params, "exponential.percentile", 95, 0.001, 99.9999);
    double fraction = recxl_param_real(params, "exponential.frac", 0.8571428571, 1e-9, 1e9);
    requests->decay = -log1p(-percent / 100) / (fraction * (double)loaded);
}

static void read_percentiles(struct ycsb_settings *settings, struct recxl_params *params)
{
    static const char key[] = "hdrhistogram.percentiles";
    struct recxl_param_text list = recxl_param_text(params, key);
    if (!list.given) {
        list = (struct recxl_param_text){.text = "95,99"};
    }
    char *rest = NULL;
    for (char *item = strtok_r(list.text, ", ", &rest); item != NULL;
         item = strtok_r(NULL, ", ", &rest)) {
        struct error error;
        double percent = 0;
        if (!parse_real(item, &percent, &error) || percent < 0 || percent > 100 ||
            settings->percentile_count == MAX_PERCENTILES) {
            recxl_param_fail(params, key, "must list up to %d numbers from 0 to 100",
                             MAX_PERCENTILES);
            return;
        }
        settings->percentiles[settings->percentile_count++] = percent;
    }
}

/* Keys that change what YCSB does, and that a user would be surprised to see ignored. */
static void read_unserved_keys(struct recxl_params *params)
{
    if (!recxl_param_switch(params, "dotransactions", true)) {
        recxl_param_fail(params, "dotransactions",
                         "loading is untimed; to time inserts, give them all the proportion");
    }
    if (recxl_param_count(params, "target", 0, 0, UINT64_MAX) != 0) {
        recxl_param_warn(params, "target", "ignored: workers are not throttled");
    }
    if (recxl_param_text(params, "exportfile").given) {
        recxl_param_warn(params, "exportfile", "ignored: results go to standard output");
    }
    /* Records sit in the order of their key numbers either way. */
    recxl_param_choice(params, "insertorder", 0, INSERT_ORDERS);
}

bool ycsb_read_settings(struct ycsb_settings *settings, struct recxl_plan *plan)
{
    struct recxl_params params = {.plan = plan};
    *settings = (struct ycsb_settings){.seed = plan->seed};
    recxl_param_choice(&params, "workload", 0, CORE_CLASSES);
    /* `threads` is every workload's name for it, and wins over a file's threadcount. */
    recxl_param_text(&params, "threadcount");
    recxl_param_workers(&params,
                        recxl_param_text(&params, "threads").given ? "threads" : "threadcount");
    settings->workers = plan->workers;

    read_proportions(settings, &params);
    refuse_other_operations(&params);
    lay_out_table(settings, &params, read_run_length(settings, &params));
    read_requests(settings, &params);
    settings->read_all_fields = recxl_param_switch(&params, "readallfields", true);
    settings->write_all_fields = recxl_param_switch(&params, "writeallfields", false);
    enum length_kind scan_kind =
        recxl_param_choice(&params, "scanlengthdistribution", LENGTH_UNIFORM, SCAN_LENGTH_NAMES);
    settings->scan_lengths =
        read_lengths(&params, scan_kind, "minscanlength", "maxscanlength", 1000);
    read_percentiles(settings, &params);
    read_unserved_keys(&params);
    if (!recxl_params_ok(&params)) {
        return false;
    }
    recxl_params_warn_unknown(&params, "ycsb", MEANINGLESS_KEYS);
    return true;
}
