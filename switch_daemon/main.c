/* The switch as a program. server/ drives it, and switch.h is the state machine. */
#include "switch_daemon/server/command.h"

int main(int argc, char **argv)
{
    return switch_daemon_main(argc, argv, NULL);
}
