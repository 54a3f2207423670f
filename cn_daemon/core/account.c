/* What a core's time is counted as. */
#include "cn_daemon/core/core.h"
#include "cn_daemon/core/hosting.h"

void host_set_sync(struct recxl_worker *worker, enum recxl_sync kind)
{
    worker->sync = kind;
}

void recxl_sync_begin(struct recxl_worker *worker, enum recxl_sync kind)
{
    if (worker->sync_depth++ == 0) {
        host_set_sync(worker, kind);
    }
}

void recxl_sync_end(struct recxl_worker *worker)
{
    if (worker->sync_depth > 0 && --worker->sync_depth == 0) {
        host_set_sync(worker, RECXL_SYNC_NONE);
    }
}
