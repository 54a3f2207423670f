/*
 * The policies that a configuration can choose. Each row gives a policy its constant, its name on
 * the command line, its line of help, and its share of torture's runs, as a weight among the rows
 * of its table. docs/extending.md adds one. New rows go last, so that the constants keep their
 * values.
 */
#pragma once

/* Where a committed store is once its CN has died. Recovery and validation follow from this. */
enum durability {
    DURABLE_NOWHERE,
    DURABLE_AT_HOME,
    DURABLE_IN_LOGS,
};

/* clang-format off */

/* cluster.protocol. Row NAME is `NAME_variant`, in cn_daemon/replication/NAME.c. */
#define RECXL_PROTOCOLS(ROW) \
    ROW(WB,        wb,        "write-back; a crash loses stores",        1, DURABLE_NOWHERE) \
    ROW(WT,        wt,        "write-through to the MN",                 1, DURABLE_AT_HOME) \
    ROW(BASELINE,  baseline,  "replicate once the line is owned",        2, DURABLE_IN_LOGS) \
    ROW(PARALLEL,  parallel,  "replicate while asking for the line",     2, DURABLE_IN_LOGS) \
    ROW(PROACTIVE, proactive, "replicate as the store is issued",        4, DURABLE_IN_LOGS) \
    /* end of the protocols */

/* cluster.placement. Row NAME is the function `NAME_group`, in libreplog/placement.c. */
#define RECXL_PLACEMENTS(ROW) \
    ROW(RING,      ring,      "any run of neighbouring CNs",             3) \
    ROW(COPYSET,   copyset,   "one of a few disjoint sets of CNs",       1) \
    /* end of the placements */

/* clang-format on */

#define RECXL_PROTOCOL_CONSTANT(ID, ...) PROTOCOL_##ID,
enum protocol {
    RECXL_PROTOCOLS(RECXL_PROTOCOL_CONSTANT) RECXL_PROTOCOL_COUNT
};

#define RECXL_PLACEMENT_CONSTANT(ID, ...) PLACEMENT_##ID,
enum placement_policy {
    RECXL_PLACEMENTS(RECXL_PLACEMENT_CONSTANT) RECXL_PLACEMENT_COUNT
};

#define RECXL_DURABILITY_OF(ID, name, help, weight, durability) durability,
static inline enum durability protocol_durability(enum protocol protocol)
{
    static const enum durability BY_PROTOCOL[] = {RECXL_PROTOCOLS(RECXL_DURABILITY_OF)};
    return BY_PROTOCOL[protocol];
}
