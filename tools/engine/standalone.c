#include "tools/engine/standalone.h"

#include "cn_daemon/cn.h"
#include "libtransport/journal_file.h"
#include "libtransport/node_daemon.h"
#include "libtransport/program_file.h"
#include "switch_daemon/server/command.h"

__attribute__((used)) static const char MARK[] = PROGRAM_MARK RUNTIME_VERSION;

static const struct standalone *own;
static struct inproc *inproc;
static struct journal_files journals;

static struct node *create_node(const struct welcome *welcome, unsigned id, struct journal *journal,
                                struct error *error)
{

    if (!program_file_verify(OWN_FILE, &welcome->properties, &(struct program_file){0}, error)) {
        return NULL;
    }
    const struct cn_spec spec = {
        .config = &welcome->config,
        .workload = own->workload,
        .properties = own->begin(&welcome->config, &welcome->properties, false),
        .journal = journal,
        .id = id,
        .generation = welcome->generation,
    };
    return cn_create(&spec, error);
}

struct inproc *standalone_create(const struct standalone *what, const struct server_spec *spec,
                                 struct switch_listener listener, struct error *error)
{
    journals.dir = spec->dir;
    const struct inproc_spec machine = {
        .config = spec->config,
        .workload = what->workload,
        .properties = what->begin(spec->config, spec->properties, true),
        .replay = spec->replay,
        .listener = listener,
        .open_journal = journal_files_open,
        .journal_context = &journals,
    };
    return inproc_create(&machine, error);
}

static struct sw *start_cluster(const struct server_spec *spec, struct switch_listener listener,
                                struct error *error)
{
    inproc = standalone_create(own, spec, listener, error);
    return inproc != NULL ? inproc_switch(inproc) : NULL;
}

static void end_cluster(void)
{
    inproc_destroy(inproc);
    journal_files_close(&journals);
}

bool standalone_serve(const struct standalone *what, int argc, char **argv, int *status)
{
    static const struct local_nodes LOCAL = {start_cluster, end_cluster};
    static const struct node_program NODE = {
        .name = "PROGRAM " PROGRAM_AS_NODE,
        .summary = "Runs one compute node of a ReCXL cluster, with this program's threads on it.",
        .first_id = 0,
        .id_count = MAX_CNS,
        .create = create_node,
    };
    own = what;
    if (argc > 1 && strcmp(argv[1], PROGRAM_AS_NODE) == 0) {
        *status = node_daemon_main(&NODE, argc - 1, argv + 1);
    } else if (argc > 1 && strcmp(argv[1], PROGRAM_AS_CLUSTER) == 0) {
        *status = switch_daemon_main(argc - 1, argv + 1, &LOCAL);
    } else {
        return false;
    }
    return true;
}
