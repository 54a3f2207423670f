#include "cn_daemon/guest/written.h"

#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/migration.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    BATCH_PAGES = 1 << 18
};

/* An answer is followed by a bit for each page. */
struct question {
    uint32_t kind;
    uint32_t is_answer;
    uint32_t mark;
    uint32_t first_page;
    uint32_t pages;
};

/* One thread asks at a time, since it holds the C library. */
static struct {
    struct task *asker;
    unsigned answers_due;
    bool is_complete;
    uint8_t bits[BATCH_PAGES / 8];
} round_trip;

static uint32_t number_of(uintptr_t page)
{
    recxl_addr address;
    shared_address(page, &address);
    return (uint32_t)(address / PAGE_BYTES);
}

static void take_marks(struct host *host, const struct question *question, uint8_t *bits)
{
    uint8_t *marks = host->written + question->first_page;
    for (uint32_t i = 0; i < question->pages; i++) {
        if (marks[i] & question->mark) {
            marks[i] &= (uint8_t)~question->mark;
            bits[i / 8] |= (uint8_t)bit(i % 8);
        }
    }
}

bool written_receive(struct host *host, const uint8_t *bytes, size_t size)
{
    struct question question = {0};
    memcpy(&question, bytes, min_u64(size, sizeof question));
    size_t bit_bytes = (question.pages + 7) / 8;
    if (question.pages > BATCH_PAGES || size != sizeof question + question.is_answer * bit_bytes ||
        question.first_page > MAX_HEAP_BYTES / PAGE_BYTES - question.pages) {
        return false;
    }
    if (!question.is_answer) {
        struct buffer answer = {0};
        question.is_answer = true;
        buffer_append(&answer, &question, sizeof question);
        take_marks(host, &question, memset(buffer_extend(&answer, bit_bytes), 0, bit_bytes));
        migration_send(host, LIBC_CN, answer.bytes, answer.size);
        buffer_free(&answer);
    } else if (round_trip.asker != NULL) {
        for (size_t i = 0; i < bit_bytes; i++) {
            round_trip.bits[i] |= bytes[sizeof question + i];
        }
        round_trip.is_complete = --round_trip.answers_due == 0;
        scheduler_notify(host, round_trip.asker);
    }
    return true;
}

/* A store is marked when it commits, so whoever takes the mark can also read the store. */
static bool collect(const struct question *question)
{
    struct host *host = now.cpu->host;
    if (!now.is_timed || host->view.epoch != 0) {
        return false;
    }
    recxl_mfence();
    memset(&round_trip, 0, sizeof round_trip);
    round_trip.asker = now.cpu->task;
    round_trip.answers_due = host->cns - 1;
    round_trip.is_complete = host->cns == 1;
    for (unsigned cn = LIBC_CN + 1; cn < host->cns; cn++) {
        migration_send(host, cn, question, sizeof *question);
    }
    take_marks(host, question, round_trip.bits);
    while (!round_trip.is_complete && host->view.epoch == 0) {
        scheduler_await(&round_trip.is_complete, 0, NEVER, "the other CNs' written pages");
    }
    round_trip.asker = NULL;
    return round_trip.is_complete;
}

void written_visit(uintptr_t start, uintptr_t end, enum written_since mark,
                   void (*visit)(const void *context, uintptr_t page), const void *context)
{
    for (; start < end; start += BATCH_PAGES * PAGE_BYTES) {
        uint32_t pages = (uint32_t)min_u64((end - start) / PAGE_BYTES, BATCH_PAGES);
        bool is_known =
            collect(&(struct question){MESSAGE_WRITTEN, false, mark, number_of(start), pages});
        for (uint32_t i = 0; i < pages; i++) {
            if (!is_known || has_bit(round_trip.bits[i / 8], i % 8)) {
                visit(context, start + i * PAGE_BYTES);
            }
        }
    }
}

void written_note(uintptr_t page)
{
    now.cpu->host->written[number_of(page)] = UINT8_MAX;
}

void written_forget(uintptr_t start, uintptr_t end, unsigned marks)
{
    recxl_mfence();
    uint8_t *at = &now.cpu->host->written[number_of(start)];
    for (; now.is_timed && start < end; start += PAGE_BYTES, at++) {
        if (*at & marks) {
            *at &= (uint8_t)~marks;
        }
    }
}
