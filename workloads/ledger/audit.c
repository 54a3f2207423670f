/*
 * The ledger's `finish`. Every worker has returned or died, so it needs no locks, and it takes
 * none: if its own CN dies, the next audit finds nothing new to repair.
 */
#include <inttypes.h>

#include "libnode/config/units.h"
#include "libworker/mutex.h"
#include "workloads/ledger/ledger.h"

enum {
    ACCOUNTS_PER_READ = 16
};

struct audit {
    struct ledger *ledger;
    struct recxl_worker *worker;
    unsigned dead_workers;
    struct repairs repairs;
    uint64_t acknowledged;
    uint64_t missing;        /* acknowledged, and not in memory */
    uint64_t unacknowledged; /* completed just before a death */
    uint64_t wrong_balances;
    uint64_t money;
};

static struct receipt receipt_of(const struct recxl_worker *worker, unsigned thread)
{
    size_t size = 0;
    const struct receipt *receipt = recxl_report_of(worker, thread, &size);
    return receipt != NULL && size == sizeof *receipt ? *receipt : (struct receipt){0};
}

/* How many of a thread's transfers the balances must reflect. */
static uint64_t count_transfers(struct audit *audit, unsigned thread, uint64_t acknowledged)
{
    struct recxl_worker *worker = audit->worker;
    if (acknowledged > audit->ledger->ops) {
        recxl_check_failed(
            worker, "ledger: thread %u acknowledged more transfers than it had to do", thread);
        return 0;
    }
    uint64_t completed = recxl_load(worker, progress_address(audit->ledger, thread), WORD_BYTES);
    uint64_t most = acknowledged + (recxl_thread_died(worker, thread) ? 1 : 0);
    if (completed >= acknowledged && completed <= most) {
        audit->unacknowledged += completed - acknowledged;
        return completed;
    }
    recxl_check_failed(
        worker, "ledger: thread %u acknowledged %" PRIu64 " transfers, and memory holds %" PRIu64,
        thread, acknowledged, completed);
    audit->missing += completed < acknowledged ? acknowledged - completed : 0;
    return acknowledged;
}

static void replay_thread(struct audit *audit, unsigned thread)
{
    struct receipt receipt = receipt_of(audit->worker, thread);
    audit->dead_workers += recxl_thread_died(audit->worker, thread) ? 1 : 0;
    audit->acknowledged += receipt.acknowledged;
    audit->repairs.locks += receipt.repairs.locks;
    audit->repairs.balances += receipt.repairs.balances;
    uint64_t count = count_transfers(audit, thread, receipt.acknowledged);
    for (uint64_t number = 1; number <= count; number++) {
        struct transfer transfer = transfer_of(audit->ledger, thread, number);
        audit->ledger->expected_balances[transfer.from] -= transfer.amount;
        audit->ledger->expected_balances[transfer.to] += transfer.amount;
    }
}

/* Returns the balance of an account that was found locked. */
static uint64_t release_account(struct audit *audit, uint64_t index)
{
    struct recxl_worker *worker = audit->worker;
    recxl_addr account = account_address(audit->ledger, index);
    if (recxl_mutex_peek(worker, account + ACCOUNT_LOCK) == RECXL_MUTEX_ABANDONED) {
        account_repair(audit->ledger, worker, account, &audit->repairs);
        recxl_mutex_unlock(worker, account + ACCOUNT_LOCK);
    } else {
        recxl_check_failed(worker, "ledger: account %" PRIu64 " is locked, and its holder is alive",
                           index);
    }
    return recxl_load(worker, account + ACCOUNT_BALANCE, WORD_BYTES);
}

static void check_account(struct audit *audit, uint64_t index, const uint64_t *line)
{
    bool locked = line[ACCOUNT_LOCK / WORD_BYTES] != 0;
    uint64_t balance = locked ? release_account(audit, index) : line[ACCOUNT_BALANCE / WORD_BYTES];
    uint64_t expected = audit->ledger->expected_balances[index];
    audit->money += balance;
    if (balance != expected && audit->wrong_balances++ == 0) {
        recxl_check_failed(audit->worker,
                           "ledger: account %" PRIu64 " holds %" PRId64
                           ", and its transfers give %" PRId64,
                           index, (int64_t)balance, (int64_t)expected);
    }
}

static void check_accounts(struct audit *audit)
{
    const struct ledger *ledger = audit->ledger;
    for (uint64_t first = 0; first < ledger->accounts; first += ACCOUNTS_PER_READ) {
        uint64_t lines[ACCOUNTS_PER_READ][LINE_WORDS];
        uint64_t count = min_u64(ledger->accounts - first, ACCOUNTS_PER_READ);
        recxl_read(audit->worker, account_address(ledger, first), lines, count * LINE_BYTES);
        for (uint64_t i = 0; i < count; i++) {
            check_account(audit, first + i, lines[i]);
        }
    }
}

static void print_transfers(const struct audit *audit)
{
    struct quantity acknowledged = human_count(audit->acknowledged);
    if (audit->missing == 0) {
        recxl_printf(audit->worker, "ledger: %s transfers acknowledged, all in memory\n",
                     acknowledged.text);
    } else {
        recxl_printf(audit->worker, "ledger: %s transfers acknowledged, %s of them LOST\n",
                     acknowledged.text, human_count(audit->missing).text);
    }
    if (audit->dead_workers > 0) {
        recxl_printf(audit->worker,
                     "ledger: dead workers %u, locks taken over %" PRIu64
                     ", half-done postings undone %" PRIu64
                     ", transfers done but not acknowledged %" PRIu64 "\n",
                     audit->dead_workers, audit->repairs.locks, audit->repairs.balances,
                     audit->unacknowledged);
    }
}

static void print_balances(const struct audit *audit)
{
    struct quantity accounts = human_count(audit->ledger->accounts);
    uint64_t opening = audit->ledger->accounts * OPENING_BALANCE;
    if (audit->wrong_balances == 0) {
        recxl_printf(audit->worker, "ledger: all %s balances match the transfers\n", accounts.text);
    } else {
        recxl_printf(audit->worker, "ledger: %s of %s balances are WRONG\n",
                     human_count(audit->wrong_balances).text, accounts.text);
    }
    if (audit->money == opening) {
        recxl_printf(audit->worker, "ledger: money is conserved: %s\n", human_count(opening).text);
    } else {
        recxl_printf(audit->worker, "ledger: money is NOT conserved: %s changed by %+" PRId64 "\n",
                     human_count(opening).text, (int64_t)(audit->money - opening));
    }
}

void ledger_audit(void *state, struct recxl_worker *worker)
{
    struct ledger *ledger = state;
    struct audit audit = {.ledger = ledger, .worker = worker};
    ledger->expected_balances =
        mem_resize(ledger->expected_balances, ledger->accounts, sizeof(uint64_t));
    for (uint64_t account = 0; account < ledger->accounts; account++) {
        ledger->expected_balances[account] = OPENING_BALANCE;
    }
    for (unsigned thread = 0; thread < min_u64(recxl_thread_limit(worker), ledger->threads);
         thread++) {
        replay_thread(&audit, thread);
    }
    /* Transfers conserve money, so a wrong total always fails the check of some balance. */
    check_accounts(&audit);
    print_transfers(&audit);
    print_balances(&audit);
}
