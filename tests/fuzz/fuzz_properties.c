/*
 * Properties files, and each workload's reading of them. What is accepted reads back exactly, and
 * a workload that takes it lays out a heap that fits.
 */
#include "cn_daemon/core/plan.h"
#include "libnode/config/properties.h"
#include "tests/fuzz/target.h"
#include "workloads/workloads.h"

static void assert_reads_back(const struct properties *properties)
{
    struct buffer text = {0};
    struct properties copy = {0};
    struct error error;
    properties_format(properties, &text);
    ASSERT(properties_parse(&copy, "copy", buffer_text(&text), text.size, &error));
    ASSERT(copy.count == properties->count);
    for (size_t i = 0; i < copy.count; i++) {
        const struct property *original = properties_find(properties, copy.items[i].key);
        ASSERT(original != NULL && strcmp(original->value, copy.items[i].value) == 0);
    }
    properties_free(&copy);
    buffer_free(&text);
}

static void check_warning(void *context, const char *text)
{
    (void)context;
    ASSERT(strstr(text, "): ") != NULL);
}

static void prepare(const struct recxl_workload *workload, const struct properties *properties)
{
    static struct config config;
    if (config.cluster.cns == 0) {
        config_defaults(&config);
    }
    struct recxl_plan plan;
    struct error error = {""};
    plan_init(&plan, &config, properties);
    plan.warn = check_warning;
    void *state = plan_prepare(&plan, workload, &error);
    ASSERT((state == NULL) == (error.text[0] != '\0'));
    if (state != NULL) {
        workload->destroy(state);
    }
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    struct properties properties = {0};
    struct error error;
    if (properties_parse(&properties, "input", bytes, size, &error)) {
        assert_reads_back(&properties);
        for (size_t i = 0; WORKLOADS[i] != NULL; i++) {
            prepare(WORKLOADS[i], &properties);
        }
    } else {
        ASSERT(strncmp(error.text, "input", strlen("input")) == 0);
    }
    properties_free(&properties);
}

void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    static const char *const SEEDS[] = {
        "\xef\xbb\xbf# note\r\n! note\r\na\\ b : c\\\r\n   d\\u00e9\\ud83d\\ude00\\t\r\nempty\r\n",
        "footprint=1.5 MiB\nwrites=0.25\nverify=on\nthreads=3\naccounts=1e3\n",
        "workload=core\nrecordcount=500\noperationcount=0\nmaxexecutiontime=5\nthreadcount=99\n",
        "fieldcount=3\nfieldlength=40\nminfieldlength=2\nfieldlengthdistribution=zipfian\n",
        "insertproportion=0.5\nrecxl.insertroom=10\nrecxl.maxbytes=4GiB\nrecxl.audit=on\n",
        "scanproportion=1\nminscanlength=2\nmaxscanlength=9\nscanlengthdistribution=zipfian\n",
        "requestdistribution=hotspot\nhotspotdatafraction=0.1\ninsertstart=5\ninsertcount=7\n",
        "exponential.frac=0.5\nhdrhistogram.percentiles=50, 99.9\ndeleteproportion=0\ntarget=9\n",
    };
    static const uint16_t WIDE[] = u"\ufeffwrites=1\r\n\U0001f600=\u00e9\r\n";
    for (size_t i = 0; i < COUNT_OF(SEEDS); i++) {
        emit(SEEDS[i], strlen(SEEDS[i]));
    }
    emit(WIDE, sizeof WIDE - sizeof WIDE[0]);
}
