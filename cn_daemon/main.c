#include "cn_daemon/cn.h"
#include "libtransport/node_daemon.h"
#include "workloads/workloads.h"

static struct node *create(const struct welcome *welcome, unsigned id, struct journal *journal,
                           struct error *error)
{
    struct cn_spec spec = {
        .config = &welcome->config,
        .workload = workload_find(welcome->config.run.workload),
        .properties = &welcome->properties,
        .journal = journal,
        .id = id,
        .generation = welcome->generation,
    };
    if (spec.workload == NULL) {
        error_set(error, "this cn_daemon has no workload '%s'", welcome->config.run.workload);
        return NULL;
    }
    return cn_create(&spec, error);
}

int main(int argc, char **argv)
{
    static const struct node_program program = {
        .name = "cn_daemon",
        .summary = "Runs one compute node of a ReCXL cluster.",
        .first_id = 0,
        .id_count = MAX_CNS,
        .is_plain = true,
        .create = create,
    };
    return node_daemon_main(&program, argc, argv);
}
