/* The rules that span several keys. Each key's own range is checked when it is set. */
#include <inttypes.h>

#include "libnode/config/keys.h"
#include "libnode/config/units.h"

enum {
    MIN_DRAM_BYTES_PER_S = 1000000
};

bool config_check_replicas(const struct config *config, struct error *error)
{
    uint64_t cns = config->cluster.cns;
    uint64_t replicas = config->cluster.replicas;
    if (replicas <= cns) {
        return true;
    }
    return error_set(error,
                     "more replicas (%" PRIu64 ") than CNs (%" PRIu64 "); pass --replicas %" PRIu64
                     " or fewer, or --cns %" PRIu64 " or more",
                     replicas, cns, cns, replicas);
}

static bool check_clock(const struct config *config, struct error *error)
{
    if (config->clock.mode == CLOCK_MODE_VIRTUAL && config->fabric.rtt_ps < 2) {
        return error_set(error, "the virtual clock advances by half a round trip, so fabric.rtt "
                                "cannot be zero; set it to 2ps or more, or pass --clock wall");
    }
    if (config->clock.mode == CLOCK_MODE_WALL && config->run.engine == ENGINE_INPROC) {
        return error_set(error, "the inproc engine has no wall clock; pass --engine daemons or "
                                "--clock virtual");
    }
    return true;
}

static bool check_fault(const struct config *config, const struct fault *fault, bool restart,
                        struct error *error)
{
    if (restart && (fault->target != FAULT_CN || fault->count != 0)) {
        return error_set(error, "a restart must be cnN@TIME, such as cn2@80us");
    }
    if (fault->target == FAULT_CN && fault->cn >= config->cluster.cns) {
        return error_set(error, "there is no cn%u; the cluster's last CN is cn%" PRIu64, fault->cn,
                         config->cluster.cns - 1);
    }
    return true;
}

static bool check_faults(const struct config *config, bool restart, struct error *error)
{
    const struct fault_list *list = restart ? &config->run.restart : &config->run.kill;
    for (unsigned i = 0; i < list->count; i++) {
        if (!check_fault(config, &list->items[i], restart, error)) {
            return error_prefix(error, "cannot %s %s: ", restart ? "restart" : "kill",
                                fault_name(&list->items[i]).text);
        }
    }
    return true;
}

static bool check_log(const struct config *config, struct error *error)
{
    uint64_t min_bytes = 2 * config_log_reserve_entries(config) * LOG_ENTRY_BYTES;
    if (config->log.dram_bytes >= min_bytes) {
        return true;
    }
    return error_set(error,
                     "log.dram_size is %s, but must be at least %s to hold two whole-line stores "
                     "from each of the %" PRIu64 " cores",
                     format_bytes(config->log.dram_bytes).text, format_bytes(min_bytes).text,
                     config->cluster.cns * config->cluster.cores);
}

/* At a few bytes a second, one dump would keep the DRAM busy for longer than model time lasts. */
static bool check_memory(const struct config *config, struct error *error)
{
    uint64_t bytes_per_s = config->memory.bandwidth_bytes_per_s;
    return bytes_per_s == 0 || bytes_per_s >= MIN_DRAM_BYTES_PER_S ||
           error_set(error, "memory.bandwidth is %s, but must be at least %s, or 0 for no limit",
                     format_bandwidth(bytes_per_s).text,
                     format_bandwidth(MIN_DRAM_BYTES_PER_S).text);
}

bool config_validate(const struct config *config, struct error *error)
{
    return (!config_replicates(config) || config_check_replicas(config, error)) &&
           check_clock(config, error) && check_faults(config, false, error) &&
           check_faults(config, true, error) && check_log(config, error) &&
           check_memory(config, error);
}
