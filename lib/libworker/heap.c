#include "libworker/heap.h"

#include "libnode/config/units.h"
#include "libnode/line.h"

static uint64_t round_up_to_line(uint64_t bytes)
{
    return (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
}

recxl_addr recxl_heap_alloc(struct recxl_params *params, const char *key, uint64_t count,
                            uint64_t item_bytes)
{
    struct recxl_plan *plan = params->plan;
    recxl_addr start = round_up_to_line(plan->heap_end);
    recxl_addr limit = plan->heap_limit / LINE_BYTES * LINE_BYTES;
    uint64_t left_bytes = limit > start ? limit - start : 0;
    uint64_t bytes = 0;
    bool overflows = __builtin_mul_overflow(count, item_bytes, &bytes);
    if (overflows || bytes > left_bytes) {
        recxl_param_fail(params, key, "needs %s%s of CXL memory, and only %s is left",
                         overflows ? "over " : "", human_bytes(overflows ? UINT64_MAX : bytes).text,
                         human_bytes(left_bytes).text);
        return 0;
    }
    plan->heap_end = start + round_up_to_line(bytes);
    return start;
}
