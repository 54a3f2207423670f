#include "workloads/ledger/ledger.h"

#include <stdlib.h>

#include "libworker/heap.h"
#include "libworker/mutex.h"

enum {
    DEFAULT_OPS = 400,
    DEFAULT_ACCOUNTS_PER_WORKER = 16,
    MAX_ACCOUNTS = 1 << 24, /* the audit keeps a balance for each */
};

static void *prepare(struct recxl_plan *plan)
{
    struct recxl_params params = {.plan = plan};
    struct ledger ledger = {.seed = plan->seed, .ops = recxl_plan_ops(plan, DEFAULT_OPS)};
    recxl_param_workers(&params, "threads");
    plan->workers_on_rejoin = true;
    ledger.threads = recxl_plan_threads(plan);
    ledger.accounts =
        recxl_param_count(&params, "accounts",
                          (uint64_t)plan->workers * DEFAULT_ACCOUNTS_PER_WORKER, 2, MAX_ACCOUNTS);
    ledger.flushes = recxl_param_switch(&params, "flushes", false);

    ledger.account_lines = recxl_heap_alloc(&params, "accounts", ledger.accounts, LINE_BYTES);
    ledger.closing.threads = plan->workers;
    ledger.closing.address =
        recxl_heap_alloc(&params, "threads", 1, recxl_barrier_bytes(plan->workers));
    ledger.progress_lines = recxl_heap_alloc(&params, "threads", ledger.threads, LINE_BYTES);
    if (!recxl_params_ok(&params)) {
        return NULL;
    }
    recxl_params_warn_unknown(&params, "ledger", NULL);
    return memcpy(mem_alloc(1, sizeof ledger), &ledger, sizeof ledger);
}

static void setup(void *state, struct recxl_setup *image)
{
    const struct ledger *ledger = state;
    const uint64_t line[LINE_WORDS] = {[ACCOUNT_BALANCE / WORD_BYTES] = OPENING_BALANCE};
    for (uint64_t account = 0; account < ledger->accounts; account++) {
        recxl_setup_write(image, account_address(ledger, account), line, sizeof line);
    }
}

/*
 * When business is over, each worker looks through its share of the accounts for locks that the
 * dead still hold. The shares of the dead are left to the audit.
 */
static void close_books(const struct ledger *ledger, struct recxl_worker *worker,
                        struct repairs *repairs)
{
    recxl_barrier_wait(worker, ledger->closing);
    bool any_dead = false;
    for (unsigned thread = 0; thread < ledger->closing.threads; thread++) {
        any_dead |= recxl_thread_died(worker, thread);
    }
    for (uint64_t index = recxl_thread(worker); any_dead && index < ledger->accounts;
         index += ledger->closing.threads) {
        recxl_addr account = account_address(ledger, index);
        if (recxl_mutex_peek(worker, account + ACCOUNT_LOCK) == RECXL_MUTEX_ABANDONED) {
            account_lock(ledger, worker, account, repairs);
            recxl_mutex_unlock(worker, account + ACCOUNT_LOCK);
        }
    }
}

static void work(void *state, struct recxl_worker *worker)
{
    const struct ledger *ledger = state;
    unsigned thread = recxl_thread(worker);
    ASSERT(thread < ledger->threads);
    struct receipt receipt = {0};
    while (receipt.acknowledged < ledger->ops && recxl_running(worker)) {
        transfer_run(ledger, worker, transfer_of(ledger, thread, receipt.acknowledged + 1),
                     &receipt.repairs);
        receipt.acknowledged++;
        recxl_report(worker, &receipt, sizeof receipt);
    }
    /* The workers of a rejoined CN are not among those that the barrier counts. */
    if (thread < ledger->closing.threads) {
        close_books(ledger, worker, &receipt.repairs);
        recxl_report(worker, &receipt, sizeof receipt);
    }
}

static void destroy(void *state)
{
    struct ledger *ledger = state;
    free(ledger->expected_balances);
    free(ledger);
}

const struct recxl_workload LEDGER_WORKLOAD = {
    .name = "ledger",
    .summary = "transfers between accounts under robust locks, audited at the end",
    .prepare = prepare,
    .setup = setup,
    .work = work,
    .finish = ledger_audit,
    .destroy = destroy,
};
