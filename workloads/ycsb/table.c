/*
 * Each record has a sequence lock, whose writers hold a robust mutex.
 *
 *   writer   lock; sequence = (version + 1, field, writing); values; clear `writing`; unlock
 *   reader   load the sequence; read the values; load it again, and start over if it changed
 *
 * A reader stores nothing, so any number share the lines. A dead writer leaves a prefix of its
 * stores: if a value is torn, `writing` is set and the mutex is abandoned. Whoever meets that takes
 * the mutex and does the same write again, which is as safe to cut short as the first try was.
 */
#include "workloads/ycsb/table.h"

#include <inttypes.h>

#include "libnode/line.h"
#include "libworker/mutex.h"

static recxl_addr address_of(const struct table *table, uint64_t key)
{
    ASSERT(key < table->capacity);
    return table->records + key * table->format.record_bytes;
}

static enum table_status corrupt(struct table_client *client, uint64_t key, const char *how)
{
    if (!client->met_corruption) {
        client->met_corruption = true;
        recxl_check_failed(client->worker, "ycsb: record %" PRIu64 " at 0x%" PRIx64 " %s", key,
                           address_of(client->table, key), how);
    }
    return TABLE_CORRUPT;
}

static enum table_status absent(struct table_client *client, uint64_t key)
{
    return key < client->table->loaded ? corrupt(client, key, "has vanished") : TABLE_NOT_FOUND;
}

static uint64_t load_sequence(struct table_client *client, uint64_t key)
{
    return recxl_load(client->worker, address_of(client->table, key) + RECORD_SEQUENCE, WORD_BYTES);
}

static void store_sequence(struct table_client *client, uint64_t key, struct sequence sequence)
{
    recxl_store(client->worker, address_of(client->table, key) + RECORD_SEQUENCE, WORD_BYTES,
                sequence_pack(sequence));
}

/* Stores what the sequence word announces, and then ends the write. */
static void complete_write(struct table_client *client, uint64_t key, struct sequence sequence)
{
    const struct record_format *format = &client->table->format;
    recxl_addr address = address_of(client->table, key);
    if (sequence.version == 1) {
        recxl_store(client->worker, address + RECORD_KEY, WORD_BYTES, key);
    }
    struct field_range range = record_fields(format, sequence.field);
    for (unsigned field = range.first; field < range.end; field++) {
        uint64_t offset = record_field_offset(format, field);
        uint64_t length = record_make_value(format, client->record, key, field, sequence.version);
        recxl_write(client->worker, address + offset, client->record + offset, length);
    }
    sequence.writing = false;
    store_sequence(client, key, sequence);
}

static void write_version(struct table_client *client, uint64_t key, uint64_t version,
                          unsigned field)
{
    struct sequence sequence = {.version = version, .field = field, .writing = true};
    store_sequence(client, key, sequence);
    complete_write(client, key, sequence);
}

/* Finishes the write that was cut short, if any, while no other thread can write. */
static uint64_t settle(struct table_client *client, uint64_t key)
{
    struct sequence sequence = sequence_unpack(load_sequence(client, key));
    if (sequence.writing) {
        if (sequence.field != ALL_FIELDS && sequence.field >= client->table->format.fields) {
            corrupt(client, key, "names a field that it does not have");
            sequence.field = ALL_FIELDS;
        }
        complete_write(client, key, sequence);
        client->repairs++;
    }
    return sequence.version;
}

/* Returns the record's version. */
static uint64_t lock_record(struct table_client *client, uint64_t key)
{
    /* The sequence word says whether a repair is due, however the mutex came free. */
    recxl_mutex_lock(client->worker, address_of(client->table, key) + RECORD_LOCK);
    return settle(client, key);
}

static void unlock_record(struct table_client *client, uint64_t key)
{
    recxl_mutex_unlock(client->worker, address_of(client->table, key) + RECORD_LOCK);
}

/* Returns a sequence word that is not `writing`. */
static uint64_t await_writer(struct table_client *client, uint64_t key)
{
    struct recxl_worker *worker = client->worker;
    recxl_addr address = address_of(client->table, key);
    for (;;) {
        uint64_t word = load_sequence(client, key);
        if (!sequence_unpack(word).writing) {
            return word;
        }
        if (recxl_mutex_peek(worker, address + RECORD_LOCK) == RECXL_MUTEX_HELD) {
            recxl_sync_begin(worker, RECXL_SYNC_LOCK);
            recxl_wait(worker, address + RECORD_SEQUENCE, WORD_BYTES, word, "a record's writer");
            recxl_sync_end(worker);
        } else if (load_sequence(client, key) == word) {
            lock_record(client, key);
            unlock_record(client, key);
        }
    }
}

/* Reads whole slots, as a value's length is known only once it is here. */
static void copy_values(struct table_client *client, uint64_t key, unsigned field)
{
    const struct record_format *format = &client->table->format;
    struct field_range range = record_fields(format, field);
    uint64_t start = record_field_offset(format, range.first);
    recxl_read(client->worker, address_of(client->table, key) + start, client->record + start,
               record_field_offset(format, range.end) - start);
}

enum table_status table_read(struct table_client *client, uint64_t key, unsigned field)
{
    uint64_t word = 0;
    do {
        word = await_writer(client, key);
        if (word == 0) {
            return absent(client, key);
        }
        copy_values(client, key, field);
    } while (load_sequence(client, key) != word);

    recxl_addr address = address_of(client->table, key);
    if (recxl_load(client->worker, address + RECORD_KEY, WORD_BYTES) != key) {
        return corrupt(client, key, "holds another key");
    }
    bool sound =
        record_is_sound(&client->table->format, client->record, key, field, sequence_unpack(word));
    return sound ? TABLE_OK : corrupt(client, key, "has a torn or stale field");
}

enum table_status table_update(struct table_client *client, uint64_t key, unsigned field)
{
    uint64_t version = lock_record(client, key);
    if (version != 0) {
        write_version(client, key, version + 1, field);
    }
    unlock_record(client, key);
    return version != 0 ? TABLE_OK : absent(client, key);
}

uint64_t table_keys(struct table_client *client)
{
    const struct table *table = client->table;
    uint64_t room = table->capacity - table->loaded;
    if (room == 0) {
        return table->loaded;
    }
    return table->loaded + min_u64(recxl_load(client->worker, table->inserts, WORD_BYTES), room);
}

enum table_status table_insert(struct table_client *client)
{
    const struct table *table = client->table;
    uint64_t ticket = recxl_fetch_add(client->worker, table->inserts, WORD_BYTES, 1);
    if (ticket >= table->capacity - table->loaded) {
        return TABLE_FULL;
    }
    uint64_t key = table->loaded + ticket;
    uint64_t version = lock_record(client, key);
    if (version == 0) {
        write_version(client, key, 1, ALL_FIELDS);
    }
    unlock_record(client, key);
    return version == 0 ? TABLE_OK : corrupt(client, key, "was inserted twice");
}

enum table_status table_scan(struct table_client *client, uint64_t key, uint64_t count,
                             unsigned field)
{
    uint64_t end = key + count;
    if (end > client->table->loaded) {
        end = min_u64(end, table_keys(client));
    }
    for (; key < end; key++) {
        if (table_read(client, key, field) == TABLE_CORRUPT) {
            return TABLE_CORRUPT;
        }
    }
    return TABLE_OK;
}

uint64_t table_audit(struct table_client *client, uint64_t key)
{
    enum recxl_mutex_state lock =
        recxl_mutex_peek(client->worker, address_of(client->table, key) + RECORD_LOCK);
    if (lock == RECXL_MUTEX_HELD) {
        corrupt(client, key, "is locked, and its holder is alive");
    }
    uint64_t version = settle(client, key);
    table_read(client, key, ALL_FIELDS);
    return version;
}
