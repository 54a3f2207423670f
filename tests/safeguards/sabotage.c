/*
 * Breaks one rule of the protocol at a time, from outside. The linker sends each call of a function
 * that is named in a WRAP here instead, so the protocol's own code holds nothing of this. It can do
 * that only for calls from one source file to another.
 */
#include "cn_daemon/core/core.h"
#include "cn_daemon/recovery/manager.h"
#include "libreplog/unit.h"
#include "mn_daemon/directory.h"
#include "mn_daemon/saved_log.h"

#define WRAP(type, function, parameters)                       \
    __typeof__(function) __real_##function, __wrap_##function; \
    type __wrap_##function parameters

WRAP(void, cores_pause, (struct cores * cores))
{
    if (SAFEGUARD(PAUSE)) {
        __real_cores_pause(cores);
    }
}

WRAP(void, store_buffer_resend, (struct recxl_worker * core))
{
    if (SAFEGUARD(RESEND)) {
        __real_store_buffer_resend(core);
    }
}

WRAP(void, agent_clean, (struct agent * agent, struct cache_line *line))
{
    if (SAFEGUARD(WRITE_BACK)) {
        __real_agent_clean(agent, line);
    }
}

WRAP(void, agent_flush, (struct agent * agent, unsigned core, uint32_t number, bool evicts))
{
    if (SAFEGUARD(REMOTE_FLUSH) || line_table_find(&agent->lines, number) != NULL) {
        __real_agent_flush(agent, core, number, evicts);
    } else {
        cores_end_flush(agent->cores, core);
    }
}

/* The store that an acknowledgement would be taken for, if it named only the line. */
static uint32_t oldest_unacknowledged(const struct store_buffer *buffer, const struct msg *ack)
{
    uint32_t index = buffer->head;
    while (index != buffer->unsent &&
           !(has_bit(store_buffer_at(buffer, index)->acks_due, ack->src) &&
             store_buffer_at(buffer, index)->line->number == ack->line)) {
        index++;
    }
    return index;
}

WRAP(void, cores_take_ack, (struct cores * cores, const struct msg *ack))
{
    struct msg changed = *ack;
    if (!SAFEGUARD(SEQUENCE)) {
        changed.store_index = oldest_unacknowledged(&cores->all[ack->core].buffer, ack);
    }
    __real_cores_take_ack(cores, &changed);
}

WRAP(bool, recxl_thread_died, (const struct recxl_worker *worker, unsigned thread))
{
    return SAFEGUARD(DEAD_THREADS) && __real_recxl_thread_died(worker, thread);
}

WRAP(void, manager_take_answer, (struct manager * manager, const struct msg *answer))
{
    struct msg changed = *answer;
    if (!SAFEGUARD(RECOVERY_EPOCH)) {
        changed.epoch = manager->view.epoch;
    }
    __real_manager_take_answer(manager, &changed);
}

WRAP(void, entries_append, (struct buffer * entries, const struct commit *commit))
{
    struct commit changed = *commit;
    if (!SAFEGUARD(BYTE_MASKS)) {
        changed.mask = flag_words(commit->mask) * UINT8_MAX;
    }
    __real_entries_append(entries, &changed);
}

WRAP(bool, intake_nearly_full, (const struct intake *intake))
{
    return SAFEGUARD(EARLY_DUMP) && __real_intake_nearly_full(intake);
}

/* A unit that does not spill has to look at its waiting REPLs whenever a VAL frees some SRAM. */
WRAP(void, intake_stamped, (struct intake * intake, const struct msg *msg))
{
    __real_intake_stamped(intake, msg);
    if (!SAFEGUARD(SPILL)) {
        intake_retry(intake);
    }
}

/* The unit calls this once it has dropped a period. */
WRAP(void, intake_retry, (struct intake * intake))
{
    if (!SAFEGUARD(DROP_ONE_PERIOD)) {
        uint32_t oldest = intake->log->oldest;
        dram_log_free(intake->log);
        intake->log->oldest = oldest;
    }
    __real_intake_retry(intake);
}

WRAP(void, dumper_step, (struct dumper * dumper, struct dram_log *log))
{
    __real_dumper_step(dumper, log);
    if (!SAFEGUARD(AWAIT_RELEASE) && dumper->next_ps == NEVER && dumper->share != NULL) {
        log->bytes -= dram_log_period(log, 0)->size;
        dram_log_period(log, 0)->size = 0;
    }
}

/* Picks the line's bytes again, by position in the log alone or from the latest entry alone. */
static void merge_wrongly(struct dram_log *log, struct wanted *wanted)
{
    wanted->mask = 0;
    for (uint32_t age = OPEN_PERIODS; age-- > 0;) {
        const struct buffer *entries = dram_log_period(log, age);
        struct commit commit;
        for (size_t cursor = entries->size; entries_previous(entries, &cursor, &commit);) {
            if (commit.line == wanted->line &&
                (commit.version > wanted->after_version || !SAFEGUARD(VERSIONS)) &&
                (wanted->mask == 0 || SAFEGUARD(MERGE))) {
                line_merge(wanted->data, commit.data, commit.mask & ~wanted->mask);
                wanted->mask |= commit.mask;
            }
        }
    }
}

WRAP(void, traverse, (struct dram_log * log, struct wanted *wanted, size_t count))
{
    struct unit *unit = (struct unit *)((char *)log - offsetof(struct unit, log));
    __real_traverse(log, wanted, count);
    for (size_t i = 0; i < count; i++) {
        if (!SAFEGUARD(VERSIONS) || !SAFEGUARD(MERGE)) {
            merge_wrongly(log, &wanted[i]);
        } else if (!SAFEGUARD(VALIDATED_ONLY)) {
            intake_merge_unvalidated(&unit->intake, &wanted[i], unit->sender.placement.members);
        }
    }
}

WRAP(void, unit_receive, (struct unit * unit, const struct msg *msg))
{
    struct msg changed = *msg;
    if (!SAFEGUARD(PLACEMENT_EPOCH) && is_cn(msg->src)) {
        changed.epoch = unit->sender.placement.epoch;
    }
    __real_unit_receive(unit, &changed);
}

WRAP(bool, unit_has_all_flushes, (const struct unit *unit, uint64_t members))
{
    return !SAFEGUARD(FLUSH) || __real_unit_has_all_flushes(unit, members);
}

WRAP(void, unit_save, (struct unit * unit))
{
    if (SAFEGUARD(SAVE_LOG)) {
        __real_unit_save(unit);
    } else {
        unit->saving = true;
    }
}

WRAP(void, saved_log_restart, (struct saved_log * saved, uint32_t epoch, uint64_t members))
{
    for (unsigned cn = 0; cn < MAX_CNS && !SAFEGUARD(SAVED_LOGS); cn++) {
        saved->released[cn].expected = 0;
    }
    __real_saved_log_restart(saved, epoch, members);
}

/* Takes the dead CNs off each line that a request waits for, so that it is served at once. */
WRAP(void, directory_set_members, (struct directory * directory, uint64_t members))
{
    uint32_t line;
    for (uint64_t cursor = 0;
         !SAFEGUARD(PARK) && memory_next_held(directory->memory, ~members, &cursor, &line);) {
        struct line_info *info = memory_info(directory->memory, line);
        info->holders &= info->busy ? members : UINT64_MAX;
    }
    __real_directory_set_members(directory, members);
}
