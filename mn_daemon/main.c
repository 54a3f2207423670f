#include "libtransport/node_daemon.h"
#include "mn_daemon/mn.h"

static struct node *create(const struct welcome *welcome, unsigned id, struct journal *journal,
                           struct error *error)
{
    (void)error;
    return mn_create(&welcome->config, id, journal);
}

int main(int argc, char **argv)
{
    static const struct node_program program = {
        .name = "mn_daemon",
        .summary = "Runs one memory node of a ReCXL cluster.",
        .first_id = FIRST_MN,
        .id_count = MAX_MNS,
        .is_plain = true,
        .create = create,
    };
    return node_daemon_main(&program, argc, argv);
}
