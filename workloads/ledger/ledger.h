/* `ledger`: transfers between accounts under robust locks, and an audit of the outcome. */
#pragma once

#include "libnode/line.h"
#include "libworker/barrier.h"
#include "libworker/workload.h"

extern const struct recxl_workload LEDGER_WORKLOAD;

enum {
    OPENING_BALANCE = 1000
};

/* An account is one line of 8-byte words. */
enum {
    ACCOUNT_LOCK = 0,
    ACCOUNT_BALANCE = 8, /* signed: accounts may be overdrawn */
    /* The undo record of the last transfer that touched it. */
    ACCOUNT_OLD_BALANCE = 16,
    ACCOUNT_MARK = 24,
};

struct ledger {
    uint64_t seed;
    uint64_t ops;
    uint64_t accounts;
    bool flushes;
    unsigned threads; /* rejoins included */
    recxl_addr account_lines;
    recxl_addr progress_lines; /* one for each thread: how many transfers it has completed */
    struct recxl_barrier closing;
    uint64_t *expected_balances; /* the audit's, kept here since its CN may die */
};

struct transfer {
    unsigned thread;
    uint64_t number; /* from 1 */
    uint64_t from;
    uint64_t to;
    uint64_t amount;
};

struct repairs {
    uint64_t locks;    /* taken over from the dead */
    uint64_t balances; /* put back */
};

/* A worker's report. */
struct receipt {
    uint64_t acknowledged;
    struct repairs repairs;
};

static inline recxl_addr account_address(const struct ledger *ledger, uint64_t account)
{
    return ledger->account_lines + account * LINE_BYTES;
}

static inline recxl_addr progress_address(const struct ledger *ledger, uint64_t thread)
{
    return ledger->progress_lines + thread * LINE_BYTES;
}

/* A transfer follows from the seed alone, so the audit can work out what each one did. */
struct transfer transfer_of(const struct ledger *ledger, unsigned thread, uint64_t number);
void transfer_run(const struct ledger *ledger, struct recxl_worker *worker,
                  struct transfer transfer, struct repairs *repairs);

/* Locks an account, and repairs it if its last holder died. */
void account_lock(const struct ledger *ledger, struct recxl_worker *worker, recxl_addr account,
                  struct repairs *repairs);
/* For an account whose holder died, and which nobody else can be changing. */
void account_repair(const struct ledger *ledger, struct recxl_worker *worker, recxl_addr account,
                    struct repairs *repairs);

void ledger_audit(void *state, struct recxl_worker *worker);
