#include "cn_daemon/cache/caches.h"
#include "libnode/model_time.h"
#include "libnode/rng.h"
#include "tests/unit/settings.h"

enum {
    NO_VICTIM = 1000
};

static struct line_table lines;
static struct caches caches;

/* Every level has two ways, and look-ups take 1, 10 and 100ns. */
static void build(const char *l1, const char *l2, const char *l3)
{
    struct config config = CONFIG_WITH(
        "cluster.cores", "2", "core.frequency", "1GHz", "cache.l1_size", l1, "cache.l2_size", l2,
        "cache.l3_size", l3, "cache.l1_ways", "2", "cache.l2_ways", "2", "cache.l3_ways", "2",
        "cache.l1_latency", "1", "cache.l2_latency", "10", "cache.l3_latency", "100");
    caches_init(&caches, &config, &lines);
}

static void demolish(void)
{
    caches_free(&caches);
    line_table_free(&lines);
    lines = (struct line_table){0};
}

static uint64_t latency_ns(unsigned core, uint32_t number)
{
    return caches_use(&caches, core, line_table_get(&lines, number)).latency_ps / PS_PER_NS;
}

static uint32_t victim_of(unsigned core, uint32_t number)
{
    const struct cache_line *victim =
        caches_use(&caches, core, line_table_get(&lines, number)).victim;
    return victim == NULL ? NO_VICTIM : victim->number;
}

/* Returns what it pushes out. */
static uint32_t use(struct tags *tags, uint32_t number, uint32_t index)
{
    uint32_t victim = 0;
    for (uint32_t way = 0; way < tags->ways; way++) {
        if (tags_set(tags, number)[way].index == index) {
            tags_touch(tags, tags_find(tags, number, index));
            return 0;
        }
    }
    tags_add(tags, number, index, &victim);
    return victim;
}

TEST(a_set_evicts_its_least_recently_used_tag)
{
    struct tags tags;
    tags_init(&tags, &(struct cache_config){.size_bytes = 384, .ways = 2});
    tags.clock = UINT32_MAX - 4; /* so that it is wound back on the way */
    assert_int_equal(tags.sets, 3);
    assert_int_equal(use(&tags, 0, 10), 0);
    assert_int_equal(use(&tags, 3, 13), 0);
    assert_int_equal(use(&tags, 4, 14), 0);
    assert_int_equal(use(&tags, 0, 10), 0);
    assert_int_equal(use(&tags, 6, 16), 13);
    tags_remove(&tags, 6, 16);
    assert_int_equal(use(&tags, 9, 19), 0);
    assert_int_equal(use(&tags, 3, 13), 10);
    tags_free(&tags);
}

TEST(a_cache_smaller_than_its_ways_is_one_set)
{
    struct tags tags;
    tags_init(&tags, &(struct cache_config){.size_bytes = LINE_BYTES, .ways = 8});
    assert_int_equal(use(&tags, 0, 10), 0);
    assert_int_equal(use(&tags, 1, 11), 10);
    tags_free(&tags);
}

TEST(look_ups_add_up_level_by_level)
{
    build("128B", "256B", "256B");
    assert_int_equal(latency_ns(0, 0), 111);
    assert_int_equal(latency_ns(0, 0), 0);
    latency_ns(0, 1);
    latency_ns(0, 3);
    assert_int_equal(latency_ns(0, 0), 11);
    assert_int_equal(latency_ns(1, 0), 121);
    demolish();
}

TEST(l3_takes_what_l2_pushes_out_and_gives_it_up_on_a_hit)
{
    build("128B", "128B", "128B");
    for (uint32_t number = 0; number < 4; number++) {
        assert_int_equal(victim_of(0, number), NO_VICTIM);
    }
    assert_int_equal(victim_of(0, 0), NO_VICTIM);
    assert_false(line_table_find(&lines, 0)->in_l3);
    assert_int_equal(victim_of(0, 4), 1);
    assert_false(line_is_cached(line_table_find(&lines, 1)));
    demolish();
}

TEST(a_line_stays_while_another_core_has_it)
{
    build("64B", "0", "0");
    victim_of(0, 0);
    victim_of(1, 0);
    assert_int_equal(victim_of(0, 1), NO_VICTIM);
    assert_int_equal(victim_of(1, 1), 0);

    struct cache_line *line = line_table_find(&lines, 1);
    caches_invalidate(&caches, line, bit(1));
    assert_int_equal(cores_caching(line), bit(0));
    caches_remove(&caches, line);
    assert_false(line_is_cached(line));
    assert_int_equal(victim_of(0, 2), NO_VICTIM);
    demolish();
}

/* Drops each victim, so a line that left the caches unreported would be counted at the end. */
static void assert_holds(const char *l1, const char *l2, const char *l3, uint32_t held)
{
    build(l1, l2, l3);
    struct rng rng = rng_seeded(1, 0);
    for (unsigned step = 0; step < 2000; step++) {
        struct cache_line *line = line_table_get(&lines, (uint32_t)rng_below(&rng, 256));
        struct cache_line *victim = caches_use(&caches, 0, line).victim;
        assert_true(line_is_cached(line));
        if (victim != NULL) {
            assert_false(line_is_cached(victim));
            line_table_drop(&lines, victim);
        }
    }
    assert_int_equal(lines.indexes.count, held);
    demolish();
}

TEST(a_core_holds_its_last_private_level_and_l3)
{
    assert_holds("128B", "256B", "512B", 4 + 8);
    assert_holds("0", "256B", "512B", 4 + 8);
    assert_holds("128B", "0", "128B", 2 + 2);
    assert_holds("128B", "256B", "0", 4);
    assert_holds("0", "0", "512B", 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_set_evicts_its_least_recently_used_tag),
        cmocka_unit_test(a_cache_smaller_than_its_ways_is_one_set),
        cmocka_unit_test(look_ups_add_up_level_by_level),
        cmocka_unit_test(l3_takes_what_l2_pushes_out_and_gives_it_up_on_a_hit),
        cmocka_unit_test(a_line_stays_while_another_core_has_it),
        cmocka_unit_test(a_core_holds_its_last_private_level_and_l3),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
