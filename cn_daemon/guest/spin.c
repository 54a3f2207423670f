#include "cn_daemon/guest/spin.h"

#include <xxhash.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"

#define POLL_GAP_PS (4 * PS_PER_NS)
#define LONGEST_NAP_PS (PS_PER_MS)
#define SPIN_AFTER_DEATH_PS (10 * PS_PER_S)

enum {
    SHORTEST_PERIOD = 16,
    LONGEST_PERIOD = 8192,
    MAX_PROBE_STEPS = 170,
    ROUNDS_TO_SETTLE = 2,      /* until all times in the state are tokens */
    HASHED_BYTES_PER_HOOK = 4, /* a large stack is hashed less often */
    POLLS_BEFORE_PROBE = 32,
    POLLS_BEFORE_LOCAL = 48,
    POLLS_BEFORE_NAP = 100000,
    MOST_INSTRUCTIONS_PER_POLL = 64,
};

int64_t recxl_spin_countdown;

void spin_probe(const uint64_t *saved);
struct loaded spin_poll(const void *from, size_t size, uint64_t address_ready);

/*
 * Each hook that a spin loop can go through starts in one of these stubs. When a probe is due, the
 * stub pushes the registers that the program may have anything in, so that its whole state is on
 * the stack, and calls spin_probe before the hook's own code.
 */
#define PROBED(name, body)                                                           \
    __asm__(".pushsection .text\n"                                                   \
            ".globl " #name "\n"                                                     \
            ".type " #name ", @function\n" #name ":\n"                               \
            "    decq recxl_spin_countdown(%rip)\n"                                  \
            "    jns " #body "\n"                                                    \
            "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n" \
            "    push %rdi; push %rsi; push %rdx; push %rcx; push %rcx\n"            \
            "    lea 40(%rsp), %rdi\n"                                               \
            "    call spin_probe\n"                                                  \
            "    pop %rcx; pop %rcx; pop %rdx; pop %rsi; pop %rdi\n"                 \
            "    add $48, %rsp\n"                                                    \
            "    jmp " #body "\n"                                                    \
            ".size " #name ", . - " #name "\n"                                       \
            ".popsection\n")

PROBED(recxl_issue_load, memory_issue_load);
PROBED(recxl_issue_poll, spin_poll);
PROBED(recxl_open_at, memory_open);
PROBED(recxl_pause, services_pause);
PROBED(recxl_sys_probe, services_nothing);
PROBED(recxl_sys_sleep, services_sleep);
PROBED(recxl_sys_yield, services_yield);

void spin_end_probe(struct spin *spin)
{
    if (spin->is_in_lock_step) {
        return;
    }
    spin->is_probing = false;
    spin->period = (int64_t)min_u64(2 * (uint64_t)spin->period + SHORTEST_PERIOD, LONGEST_PERIOD);
    recxl_spin_countdown = spin->period + (int64_t)(spin->hashed_bytes / HASHED_BYTES_PER_HOOK);
}

void spin_record_load(struct spin *spin, uintptr_t address, const void *bytes, size_t size)
{
    if (spin->is_in_lock_step) {
        return;
    }
    struct watch *watch = spin->watches;
    while (watch < spin->watches + spin->watch_count &&
           (watch->address != address || watch->size != size)) {
        watch++;
    }
    if (watch < spin->watches + spin->watch_count) {
        if (memcmp(watch->bytes, bytes, size) != 0) {
            spin_end_probe(spin);
        }
    } else if (spin->watch_count == MAX_WATCHES || size > sizeof watch->bytes ||
               address % LINE_BYTES + size > LINE_BYTES) {
        spin_end_probe(spin);
    } else {
        *watch = (struct watch){address, size, {0}};
        memcpy(watch->bytes, bytes, size);
        spin->watch_count++;
    }
}

static uint64_t hash_state(struct spin *spin, const uint64_t *saved)
{
    uintptr_t slot = slot_of(handle_id(now.thread->handle));
    size_t bytes = slot + SLOT_THREAD_POINTER - (uintptr_t)saved;
    size_t escaped =
        recxl_escape_top <= now.own_start ? 0 : slot + SLOT_ESCAPE_TOP - recxl_escape_top;
    size_t private = slot + SLOT_PRIVATE_TOP - recxl_private_top;
    spin->hashed_bytes += bytes + escaped + private;
    uint64_t hash = XXH3_64bits(pointer_to(recxl_escape_top), escaped);
    hash = XXH3_64bits_withSeed(pointer_to(recxl_private_top), private, hash);
    return XXH3_64bits_withSeed(saved, bytes, hash);
}

static void set_anchor(struct spin *spin, const uint64_t *saved)
{
    spin->anchor = saved;
    spin->anchor_locks = spin->locks_held;
    spin->has_hash = false;
    spin->rounds = 0;
    memcpy(spin->anchor_words, saved, sizeof spin->anchor_words);
}

static void sleep_through_loop(struct spin *spin)
{
    spin->is_probing = false;
    spin->period = 0;
    recxl_spin_countdown = SHORTEST_PERIOD;
    scheduler_sleep(spin->watches, spin->watch_count, NEVER,
                    spin->watch_count > 0 ? "a value to change, in a spin loop"
                                          : "nothing, in an endless loop");
}

/* The thread is at the anchor again. Its registers are cheap to compare, so they come first. */
static void compare_rounds(struct spin *spin, const uint64_t *saved)
{
    bool is_settled = ++spin->rounds > ROUNDS_TO_SETTLE;
    if (memcmp(saved, spin->anchor_words, sizeof spin->anchor_words) != 0) {
        if (!is_settled) {
            memcpy(spin->anchor_words, saved, sizeof spin->anchor_words);
            spin->has_hash = false;
        }
        return;
    }
    uint64_t hash = hash_state(spin, saved);
    if (spin->has_hash && hash == spin->hash) {
        sleep_through_loop(spin);
    } else if (!spin->has_hash || !is_settled) {
        spin->has_hash = true;
        spin->hash = hash;
    } else if (spin->watch_count <= 1) {
        spin_end_probe(spin); /* it has been round, so it counts */
    }
}

/* To sleep inside a lock that the loop takes would keep out the very thread that it waits for. */
void spin_probe(const uint64_t *saved)
{
    struct spin *spin = &now.thread->spin;
    if (!now.is_timed || now.polled != NULL) {
        recxl_spin_countdown = LONGEST_PERIOD; /* the set-up, or a loop that is known to count */
    } else if (spin->is_in_lock_step) {
        return;
    } else if (!spin->is_probing) {
        spin->is_probing = true;
        spin->steps = 0;
        spin->hashed_bytes = 0;
        spin->watch_count = 0;
        set_anchor(spin, saved);
    } else if (++spin->steps > MAX_PROBE_STEPS) {
        spin_end_probe(spin);
    } else if (spin->locks_held != spin->anchor_locks ? spin->locks_held < spin->anchor_locks
                                                      : saved > spin->anchor) {
        set_anchor(spin, saved);
    } else if (saved == spin->anchor && spin->locks_held == spin->anchor_locks &&
               saved[SAVED_WORDS - 1] == spin->anchor_words[SAVED_WORDS - 1]) {
        compare_rounds(spin, saved);
    }
}

void spin_note_delay(uint64_t span_ps)
{
    now.thread->spin.last_poll_ps += span_ps;
}

static void nap(struct spin *spin)
{
    const struct host *host = now.cpu->host;
    uint64_t now_ps = recxl_now_ps(now.worker);
    uint64_t spun_ps = now_ps - spin->first_poll_ps;
    if (host->ever_failed != 0 &&
        now_ps > max_u64(spin->first_poll_ps, host->recovered_ps) + SPIN_AFTER_DEATH_PS) {
        fault_abandon("thread %" PRIu32 " has spun on 0x%" PRIxPTR " for 10 s since %s died",
                      handle_id(now.thread->handle), spin->polled.address,
                      node_name(lowest_bit(host->ever_failed)).text);
    }
    scheduler_sleep(&spin->polled, 1, now_ps + min_u64(spun_ps / 8, LONGEST_NAP_PS),
                    "a polled value");
}

/* The nap comes after the load, so the program acts on the value that it did load. */
__attribute__((noinline)) static struct loaded
poll_model(const void *from, size_t size, uint64_t address_ready, struct caller caller)
{
    struct spin *spin = &now.thread->spin;
    uintptr_t address = (uintptr_t)from;
    bool repeats = spin->last_load == address;
    struct loaded loaded = memory_load(from, size, address_ready, caller);
    if (recxl_running_ahead || loaded.bytes == from || spin->last_load != address ||
        address % LINE_BYTES + size > LINE_BYTES) {
        return loaded;
    }
    uint64_t now_ps = recxl_now_ps(now.worker);
    if (!repeats || now_ps > spin->last_poll_ps + POLL_GAP_PS || spin->polled.address != address ||
        spin->polled.size != size || memcmp(spin->polled.bytes, loaded.bytes, size) != 0) {
        spin->polls = 0;
        spin->polled = (struct watch){address, size, {0}};
        memcpy(spin->polled.bytes, loaded.bytes, size);
        spin->first_poll_ps = now_ps;
    } else if (++spin->polls == POLLS_BEFORE_PROBE && !spin->is_probing) {
        recxl_spin_countdown = 0;
    } else if (spin->polls >= POLLS_BEFORE_NAP) {
        nap(spin);
    } else if (spin->polls >= POLLS_BEFORE_LOCAL && !spin->is_probing) {
        now.polled = from;
        now.local_polls = 0;
    }
    spin->last_poll_ps = recxl_now_ps(now.worker);
    return loaded;
}

struct loaded spin_poll(const void *from, size_t size, uint64_t address_ready)
{
    if (from != now.polled || size != now.thread->spin.polled.size) {
        return poll_model(from, size, address_ready, CALLER);
    }
    now.local_polls++;
    recxl_budget--;
    return (struct loaded){now.thread->scratch, 0};
}

void spin_catch_up(void)
{
    struct spin *spin = &now.thread->spin;
    uint64_t instructions = (uint64_t)(now.budget_granted - recxl_budget);
    if (now.polled == NULL || instructions > now.local_polls * MOST_INSTRUCTIONS_PER_POLL) {
        return;
    }
    now.budget_granted = recxl_budget;
    recxl_private_stores = 0;
    spin->polls += now.local_polls;
    scheduler_sleep(&spin->polled, 1, recxl_now_ps(now.worker) + instructions * now.slot_ps,
                    "a polled value");
    spin->last_poll_ps = recxl_now_ps(now.worker);
}
