#include "switch_daemon/server/command.h"

int main(int argc, char **argv)
{
    return switch_daemon_main(argc, argv, NULL);
}
