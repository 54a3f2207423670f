#include "workloads/ycsb/distribution.h"

#include <math.h>

#include "libnode/base.h"

/* YCSB draws a rank among this many, whatever the table's size, and hashes it to a key. */
#define SCRAMBLED_RANKS UINT64_C(10000000000)

enum {
    MAX_REDRAWS = 64
};

struct lengths lengths_between(enum length_kind kind, uint64_t least, uint64_t most)
{
    struct lengths lengths = {.kind = kind, .least = least, .most = most};
    if (kind == LENGTH_ZIPFIAN) {
        lengths.zipfian = zipfian_over(most - least + 1);
    }
    return lengths;
}

uint64_t lengths_draw(const struct lengths *lengths, struct rng *rng)
{
    switch (lengths->kind) {
    case LENGTH_UNIFORM:
        return lengths->least + rng_below(rng, lengths->most - lengths->least + 1);
    case LENGTH_ZIPFIAN:
        return lengths->least + zipfian_draw(&lengths->zipfian, rng);
    default:
        return lengths->most;
    }
}

bool requests_follow_inserts(const struct requests *requests)
{
    return requests->kind == REQUEST_ZIPFIAN || requests->kind == REQUEST_LATEST ||
           requests->kind == REQUEST_EXPONENTIAL;
}

static uint64_t draw_rank(struct requests *requests, struct rng *rng, uint64_t ranks)
{
    if (requests->zipfian.items != ranks) {
        requests->zipfian = zipfian_over(ranks);
    }
    return zipfian_draw(&requests->zipfian, rng);
}

static uint64_t draw_scrambled(struct requests *requests, struct rng *rng, uint64_t keys)
{
    uint64_t hash = 0;
    for (unsigned draws = 0; draws < MAX_REDRAWS; draws++) {
        hash = mix64(draw_rank(requests, rng, SCRAMBLED_RANKS) + 1);
        uint64_t key = requests->first + scale_below(hash, requests->count + requests->spare_keys);
        if (key < keys) {
            return key;
        }
    }
    /* Nearly all the keys are still to be inserted. */
    return requests->first + scale_below(hash, keys - requests->first);
}

static uint64_t draw_hotspot(const struct requests *requests, struct rng *rng)
{
    uint64_t cold_keys = requests->count - requests->hot_keys;
    bool hot = cold_keys == 0 || (requests->hot_keys > 0 && rng_unit(rng) < requests->hot_share);
    return hot ? rng_below(rng, requests->hot_keys)
               : requests->hot_keys + rng_below(rng, cold_keys);
}

static uint64_t draw_sequential(struct requests *requests)
{
    uint64_t index = requests->cursor % requests->count;
    requests->cursor = index + requests->stride;
    return index;
}

/* Inverts the distribution cut off at `keys`, which is the same as drawing until one exists. */
static uint64_t draw_age(const struct requests *requests, struct rng *rng, uint64_t keys)
{
    double mass = -expm1(-requests->decay * (double)keys);
    double age = -log1p(-rng_unit(rng) * mass) / requests->decay;
    return min_u64((uint64_t)age, keys - 1);
}

uint64_t requests_draw(struct requests *requests, struct rng *rng, uint64_t keys)
{
    switch (requests->kind) {
    case REQUEST_ZIPFIAN:
        return draw_scrambled(requests, rng, keys);
    case REQUEST_LATEST:
        return keys - 1 - draw_rank(requests, rng, keys);
    case REQUEST_HOTSPOT:
        return requests->first + draw_hotspot(requests, rng);
    case REQUEST_SEQUENTIAL:
        return requests->first + draw_sequential(requests);
    case REQUEST_EXPONENTIAL:
        return keys - 1 - draw_age(requests, rng, keys);
    default:
        return requests->first + rng_below(rng, requests->count);
    }
}
