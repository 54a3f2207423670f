#include "libtransport/host_clock.h"

#include <time.h>

#include "libnode/model_time.h"

#define MAX_WAIT_NS (3600 * NS_PER_S)
/* A clock stops here, where sums of times still cannot wrap or be taken for NEVER. */
#define MAX_ELAPSED_PS (UINT64_C(1) << 62)

uint64_t host_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

double host_now_s(void *context)
{
    (void)context;
    return (double)host_now_ns() / (double)NS_PER_S;
}

struct model_clock model_clock_start(double dilation, uint64_t now_ns)
{
    return (struct model_clock){.dilation = dilation > 0 ? dilation : 1, .anchor_ns = now_ns};
}

static uint64_t at_most(double value, uint64_t limit)
{
    return value < (double)limit ? (uint64_t)value : limit;
}

uint64_t model_clock_read_ps(const struct model_clock *clock, uint64_t now_ns)
{
    double real_ps = (double)(now_ns - clock->anchor_ns) * PS_PER_NS;
    return clock->anchor_ps + at_most(real_ps / clock->dilation, MAX_ELAPSED_PS);
}

uint64_t model_clock_wait_ns(const struct model_clock *clock, uint64_t now_ns, uint64_t time_ps)
{
    uint64_t now_ps = model_clock_read_ps(clock, now_ns);
    if (time_ps <= now_ps) {
        return 0;
    }
    return at_most((double)(time_ps - now_ps) * clock->dilation / PS_PER_NS + 1, MAX_WAIT_NS);
}
