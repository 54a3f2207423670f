/* A team of two whose second member does no work. A kernel's check has to notice. */
#include "workloads/kernels/team.h"

int __wrap_team_run(void (*work)(struct member), long (*check)(struct member));
void __wrap_team_barrier(struct member member);

int __wrap_team_run(void (*work)(struct member), long (*check)(struct member))
{
    work((struct member){0, 2});
    return check((struct member){0, 1}) > 0;
}

void __wrap_team_barrier(struct member member)
{
    (void)member;
}
