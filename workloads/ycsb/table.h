/* The key-value store: an array of records in CXL memory, indexed by key number. */
#pragma once

#include "workloads/ycsb/record.h"

struct table {
    struct record_format format;
    recxl_addr records;
    uint64_t loaded;    /* keys below this are there from the start */
    uint64_t capacity;  /* and inserts take the next ones, up to this */
    recxl_addr inserts; /* a word that counts the inserts begun */
};

enum table_status {
    TABLE_OK,
    TABLE_NOT_FOUND, /* the key's insert has not begun to write, or its thread died before */
    TABLE_FULL,
    TABLE_CORRUPT, /* reported through recxl_check_failed, once for each client */
    TABLE_STATUSES,
};

/* One thread's use of the table. */
struct table_client {
    const struct table *table;
    struct recxl_worker *worker;
    uint8_t *record;  /* room for a copy of one */
    uint64_t repairs; /* writes of the dead that it finished */
    bool met_corruption;
};

/* One more than the highest key that an insert has taken. */
uint64_t table_keys(struct table_client *client);

/* `field` may be ALL_FIELDS. */
enum table_status table_read(struct table_client *client, uint64_t key, unsigned field);
enum table_status table_update(struct table_client *client, uint64_t key, unsigned field);
enum table_status table_insert(struct table_client *client);
/* Reads `count` records from `key` on, or up to the table's end. Skips those not inserted. */
enum table_status table_scan(struct table_client *client, uint64_t key, uint64_t count,
                             unsigned field);

/*
 * For when no worker is left: repairs and checks a record without taking its lock. Returns how
 * often it was written, the insert included.
 */
uint64_t table_audit(struct table_client *client, uint64_t key);
