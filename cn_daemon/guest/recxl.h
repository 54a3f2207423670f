/* What a program that recxl-cc builds can ask of the cluster. recxl-cc defines __RECXL__. */
#ifndef RECXL_H
#define RECXL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * The model time between these two is added to `program.roi_time_ns` in result.json, and what all
 * cores do meanwhile to `program.roi_counters`. One thread makes both calls. If no thread has been
 * started yet, the first also ends the untimed set-up.
 */
void recxl_roi_begin(void);
void recxl_roi_end(void);

/* The CN that the calling thread belongs to, from 0, and how many the cluster started with. */
unsigned recxl_node_id(void);
unsigned recxl_node_count(void);
/* Bit i is set if CN i was alive when the last recovery ended. */
uint64_t recxl_live_members(void);

struct recxl_recovery {
    uint32_t epoch;
    uint64_t failed; /* sets of CNs, as above */
    uint64_t rejoined;
    uint64_t finished_ns; /* on the program's clocks */
};

/* Returns 0 if this CN has not been through a recovery, and otherwise fills in the last one. */
int recxl_last_recovery(struct recxl_recovery *recovery);

#ifdef __cplusplus
}
#endif

#endif
