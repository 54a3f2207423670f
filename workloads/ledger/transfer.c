/*
 * A transfer, and its repair. With both locks held, its stores are, in order:
 *
 *   1. for each account: the old balance, then a mark that names the transfer, then the new balance
 *   2. the thread's progress word, which completes the transfer
 *
 * A death leaves a prefix of these. An account is therefore wrong only if its mark names a transfer
 * that never completed, and then it holds the balance to go back to. Each account is repaired on
 * its own, by whoever locks it next. The repair reads only what it does not change, until it clears
 * the mark, so any number of repairers can die in it.
 *
 * Under write-back a death leaves a prefix of each line's stores only. With `flushes`, both
 * accounts reach their MNs before the progress word is written, and that does before a lock is
 * released. Nothing else needs a flush: an account shares a line with its lock and its undo record,
 * so a lost release or a lost repair leaves a lock of the dead, and the account is repaired again.
 */
#include <inttypes.h>

#include "libnode/rng.h"
#include "libworker/mutex.h"
#include "workloads/ledger/ledger.h"

enum {
    MAX_AMOUNT = 100,
    MARK_NUMBER_BITS = 44, /* the thread is above them */
    /* Work between debit and credit, so that a kill has a fair chance of falling there. */
    BOOKKEEPING_INSTRUCTIONS = 1000,
};

struct transfer transfer_of(const struct ledger *ledger, unsigned thread, uint64_t number)
{
    struct rng rng = rng_seeded(ledger->seed, (uint64_t)thread << MARK_NUMBER_BITS | number);
    struct transfer transfer = {.thread = thread, .number = number};
    transfer.from = rng_below(&rng, ledger->accounts);
    transfer.to = rng_below(&rng, ledger->accounts - 1);
    transfer.to += transfer.to >= transfer.from ? 1 : 0;
    transfer.amount = 1 + rng_below(&rng, MAX_AMOUNT);
    return transfer;
}

void account_repair(const struct ledger *ledger, struct recxl_worker *worker, recxl_addr account,
                    struct repairs *repairs)
{
    repairs->locks++;
    uint64_t mark = recxl_load(worker, account + ACCOUNT_MARK, WORD_BYTES);
    uint64_t thread = mark >> MARK_NUMBER_BITS;
    uint64_t number = mark & low_bits(MARK_NUMBER_BITS);
    if (thread >= ledger->threads) {
        recxl_check_failed(worker, "ledger: the account at 0x%" PRIx64 " names no thread", account);
        return;
    }
    if (number > recxl_load(worker, progress_address(ledger, thread), WORD_BYTES)) {
        uint64_t balance = recxl_load(worker, account + ACCOUNT_OLD_BALANCE, WORD_BYTES);
        recxl_store(worker, account + ACCOUNT_BALANCE, WORD_BYTES, balance);
        recxl_store(worker, account + ACCOUNT_MARK, WORD_BYTES, 0);
        repairs->balances++;
    }
}

void account_lock(const struct ledger *ledger, struct recxl_worker *worker, recxl_addr account,
                  struct repairs *repairs)
{
    if (recxl_mutex_lock(worker, account + ACCOUNT_LOCK)) {
        account_repair(ledger, worker, account, repairs);
    }
}

static void post(struct recxl_worker *worker, recxl_addr account, uint64_t mark, uint64_t change)
{
    uint64_t balance = recxl_load(worker, account + ACCOUNT_BALANCE, WORD_BYTES);
    recxl_store(worker, account + ACCOUNT_OLD_BALANCE, WORD_BYTES, balance);
    recxl_store(worker, account + ACCOUNT_MARK, WORD_BYTES, mark);
    recxl_store(worker, account + ACCOUNT_BALANCE, WORD_BYTES, balance + change);
}

static void persist(const struct ledger *ledger, struct recxl_worker *worker,
                    const recxl_addr *lines, size_t count)
{
    if (ledger->flushes) {
        for (size_t i = 0; i < count; i++) {
            recxl_flush(worker, lines[i], RECXL_CLWB);
        }
        recxl_store_fence(worker);
    }
}

void transfer_run(const struct ledger *ledger, struct recxl_worker *worker,
                  struct transfer transfer, struct repairs *repairs)
{
    recxl_addr from = account_address(ledger, transfer.from);
    recxl_addr to = account_address(ledger, transfer.to);
    recxl_addr progress = progress_address(ledger, transfer.thread);
    uint64_t mark = (uint64_t)transfer.thread << MARK_NUMBER_BITS | transfer.number;

    /* Locking in address order rules out deadlock. */
    account_lock(ledger, worker, min_u64(from, to), repairs);
    account_lock(ledger, worker, max_u64(from, to), repairs);
    post(worker, from, mark, -transfer.amount);
    recxl_compute(worker, BOOKKEEPING_INSTRUCTIONS);
    post(worker, to, mark, transfer.amount);
    persist(ledger, worker, (recxl_addr[]){from, to}, 2);
    recxl_store(worker, progress, WORD_BYTES, transfer.number);
    persist(ledger, worker, &progress, 1);
    recxl_mutex_unlock(worker, to + ACCOUNT_LOCK);
    recxl_mutex_unlock(worker, from + ACCOUNT_LOCK);
}
