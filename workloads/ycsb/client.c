/* One YCSB client thread: draws operations, runs them on the table and times them. */

#include "workloads/ycsb/ycsb.h"

enum {
    INSTRUCTIONS_PER_OP = 100, /* choosing it and finding its record */
    MAX_KEY_DRAWS = 16,
};

struct client {
    const struct ycsb_settings *settings;
    struct recxl_worker *worker;
    struct measurements *measurements;
    struct table_client table;
    struct requests requests;
    struct rng rng;
    struct rng operation_rng;
};

static enum operation draw_operation(struct client *client)
{
    const double *shares = client->settings->shares;
    double left = rng_unit(&client->operation_rng);
    enum operation chosen = OP_READ;
    for (unsigned operation = 0; operation < OPERATIONS && left >= 0; operation++) {
        if (shares[operation] > 0) {
            chosen = operation;
            left -= shares[operation];
        }
    }
    return chosen;
}

static uint64_t draw_key(struct client *client, bool loaded_only)
{
    uint64_t keys = loaded_only || !requests_follow_inserts(&client->requests)
                        ? client->settings->table.loaded
                        : table_keys(&client->table);
    return requests_draw(&client->requests, &client->rng, keys);
}

static unsigned draw_field(struct client *client, bool all)
{
    unsigned fields = client->settings->table.format.fields;
    return all ? ALL_FIELDS : (unsigned)rng_below(&client->rng, fields);
}

static void measure(struct client *client, enum operation operation, enum table_status status,
                    uint64_t start_ps)
{
    measurements_add(client->measurements, operation, status,
                     recxl_now_ps(client->worker) - start_ps);
}

static enum table_status read_key(struct client *client, uint64_t key)
{
    return table_read(&client->table, key, draw_field(client, client->settings->read_all_fields));
}

static enum table_status update_key(struct client *client, uint64_t key)
{
    return table_update(&client->table, key,
                        draw_field(client, client->settings->write_all_fields));
}

static enum table_status scan_from(struct client *client, uint64_t key)
{
    uint64_t count = lengths_draw(&client->settings->scan_lengths, &client->rng);
    return table_scan(&client->table, key, count,
                      draw_field(client, client->settings->read_all_fields));
}

/* As in YCSB, its two halves also count as a read and an update. */
static enum table_status read_modify_write(struct client *client, uint64_t key)
{
    uint64_t start_ps = recxl_now_ps(client->worker);
    enum table_status read_status = read_key(client, key);
    if (read_status == TABLE_NOT_FOUND) {
        return read_status;
    }
    measure(client, OP_READ, read_status, start_ps);
    start_ps = recxl_now_ps(client->worker);
    enum table_status update_status = update_key(client, key);
    measure(client, OP_UPDATE, update_status, start_ps);
    return read_status != TABLE_OK ? read_status : update_status;
}

static enum table_status perform(struct client *client, enum operation operation, uint64_t key)
{
    recxl_compute(client->worker, INSTRUCTIONS_PER_OP);
    switch (operation) {
    case OP_READ:
        return read_key(client, key);
    case OP_UPDATE:
        return update_key(client, key);
    case OP_INSERT:
        return table_insert(&client->table);
    case OP_SCAN:
        return scan_from(client, key);
    default:
        return read_modify_write(client, key);
    }
}

/*
 * YCSB asks only for keys whose insert has been acknowledged. A shared mark for that would stop at
 * the first key of a dead thread, so a key that turns out not to be there is drawn again instead.
 * The last draw is among the loaded keys, which are always there.
 */
static void run_operation(struct client *client, enum operation operation)
{
    for (unsigned draws = 1;; draws++) {
        uint64_t key = operation == OP_INSERT ? 0 : draw_key(client, draws == MAX_KEY_DRAWS);
        uint64_t start_ps = recxl_now_ps(client->worker);
        enum table_status status = perform(client, operation, key);
        if (status != TABLE_NOT_FOUND) {
            measure(client, operation, status, start_ps);
            return;
        }
    }
}

void ycsb_run_client(const struct ycsb_settings *settings, struct ycsb_scratch *scratch,
                     struct recxl_worker *worker)
{
    unsigned thread = recxl_thread(worker);
    struct client client = {
        .settings = settings,
        .worker = worker,
        .measurements = &scratch->measurements,
        .table = {.table = &settings->table, .worker = worker, .record = scratch->record},
        .requests = settings->requests,
        .rng = rng_seeded(settings->seed, thread),
    };
    client.requests.cursor = thread;
    /* A stream of its own, so that the mix does not depend on how often keys are drawn again. */
    client.operation_rng = rng_seeded(~settings->seed, thread);

    struct run_summary *summary = &scratch->measurements.summary;
    uint64_t ops = settings->ops + (thread < settings->extra_ops ? 1 : 0);
    summary->start_ps = recxl_now_ps(worker);
    while (summary->operations < ops && recxl_running(worker) &&
           recxl_now_ps(worker) - summary->start_ps < settings->time_limit_ps) {
        run_operation(&client, draw_operation(&client));
        summary->operations++;
    }
    /* The run is not over until its stores have committed. */
    recxl_fence(worker);
    summary->end_ps = recxl_now_ps(worker);
    summary->repairs = client.table.repairs;
    measurements_report(&scratch->measurements, worker);
}
