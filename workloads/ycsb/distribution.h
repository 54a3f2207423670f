/* YCSB's distributions: which record an operation goes to, and how long a field or scan is. */
#pragma once

#include <stdbool.h>

#include "workloads/ycsb/zipfian.h"

enum length_kind {
    LENGTH_UNIFORM,
    LENGTH_ZIPFIAN, /* the shortest is the most likely */
    LENGTH_CONSTANT,
};

struct lengths {
    enum length_kind kind;
    uint64_t least;
    uint64_t most;
    struct zipfian zipfian;
};

/* A constant length is `most`. */
struct lengths lengths_between(enum length_kind kind, uint64_t least, uint64_t most);
uint64_t lengths_draw(const struct lengths *lengths, struct rng *rng);

enum request_kind {
    REQUEST_UNIFORM,
    REQUEST_ZIPFIAN,
    REQUEST_LATEST,
    REQUEST_HOTSPOT,
    REQUEST_SEQUENTIAL,
    REQUEST_EXPONENTIAL,
};

/* Each worker draws from a copy of its own. */
struct requests {
    enum request_kind kind;
    uint64_t first; /* the loaded keys that are asked for: insertstart and insertcount */
    uint64_t count;

    uint64_t spare_keys; /* zipfian: ranks set aside for inserts, so that hot keys stay hot */
    uint64_t hot_keys;   /* hotspot */
    double hot_share;
    double decay;    /* exponential: the rate, per key of age */
    uint64_t cursor; /* sequential: worker i takes every `stride`th key from i */
    uint64_t stride;
    struct zipfian zipfian; /* set up by the first draw */
};

/* Whether inserted keys can be drawn too. */
bool requests_follow_inserts(const struct requests *requests);
/* A key below `keys`, the number that exist, which is at least first + count. */
uint64_t requests_draw(struct requests *requests, struct rng *rng, uint64_t keys);
