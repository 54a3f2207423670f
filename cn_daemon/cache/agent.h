/* The CN's caching agent: decides whose turn it is on a line, among its cores and the home. */
#pragma once

#include "cn_daemon/cache/copies.h"
#include "libnode/msg.h"

struct cn;

/* A grant, a Cmp or a snoop. */
void agent_receive(struct cn *cn, const struct msg *msg);

/* Something has changed about the copy: does all that can now be done. This may drop it. */
void agent_settle(struct cn *cn, struct copy *copy);
/* Evicts or drops the copy if no cache has it and nothing waits on it. */
void agent_let_go(struct cn *cn, struct copy *copy);

/*
 * Asks for the line on behalf of the core's oldest store. If that cannot hold it at once, its store
 * buffer is woken when it does.
 */
bool agent_hold(struct cn *cn, unsigned core, struct copy *copy);
void agent_prefetch(struct cn *cn, unsigned core, struct copy *copy);
