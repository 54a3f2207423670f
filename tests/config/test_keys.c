#include "libnode/config/keys.h"
#include "libnode/config/text_file.h"
#include "tests/config/helpers.h"

static struct config config_with(const char *key, const char *value)
{
    struct error error;
    struct config config = default_config();
    assert_accepted(config_set(&config, key, value, &error));
    return config;
}

static void refuse(const char *key, const char *value, const char *cause)
{
    struct error error;
    struct config defaults = default_config();
    struct config config = defaults;
    assert_refused(config_set(&config, key, value, &error), cause);
    assert_memory_equal(&config, &defaults, sizeof config);
}

TEST(the_defaults_are_valid)
{
    struct error error;
    struct config config = default_config();
    assert_accepted(config_validate(&config, &error));
    assert_string_equal(protocol_name(config.cluster.protocol), "proactive");
    assert_true(config_replicates(&config) && config.check.enabled && !config.check.loads);
    assert_int_equal(config.core.coalescing, COALESCING_ON);
    assert_int_equal(config.cache[1].size_bytes, 512 << 10);
    assert_int_equal(config.log.dump_period_ps, 2500 * PS_PER_US);
    assert_int_equal(config.sw.timeout_ps, 10 * PS_PER_S);
}

TEST(bounds_match_the_limits_that_the_code_relies_on)
{
    assert_int_equal(config_with("cluster.cns", "64").cluster.cns, MAX_CNS);
    assert_int_equal(config_with("cluster.mns", "64").cluster.mns, MAX_MNS);
    assert_int_equal(config_with("cluster.cores", "16").cluster.cores, MAX_CORES);
    assert_int_equal(config_with("core.load_queue", "1024").core.load_queue, MAX_QUEUE_ENTRIES);
    assert_int_equal(config_with("cache.l3_ways", "64").cache[2].ways, MAX_WAYS);
    refuse("cluster.cns", "65", "cluster.cns: '65' is out of range; use 1 to 64");
    refuse("cluster.mns", "65", "out of range");
    refuse("cluster.cores", "17", "out of range");
    refuse("core.store_buffer", "1025", "out of range");
    refuse("cache.l1_ways", "65", "out of range");
}

TEST(no_two_keys_share_a_field)
{
    for (size_t i = 0; i < config_key_count(); i++) {
        for (size_t j = 0; j < i; j++) {
            assert_int_not_equal(KEYS[i].offset, KEYS[j].offset);
        }
    }
}

static void expect_round_trip(size_t index, const char *text)
{
    struct buffer value = {0};
    struct config first = config_with(config_key_name(index), text);
    config_key_value(&first, index, &value);
    struct config second = config_with(config_key_name(index), buffer_text(&value));
    assert_memory_equal(&first, &second, sizeof first);
    assert_int_equal(config_key_is_number(index),
                     value.size > 0 && strspn(buffer_text(&value), "0123456789.") == value.size);
    buffer_free(&value);
}

TEST(every_bound_and_choice_reads_back)
{
    for (size_t i = 0; i < config_key_count(); i++) {
        expect_round_trip(i, KEYS[i].initial);
        if (KEYS[i].min != NULL) {
            expect_round_trip(i, KEYS[i].min);
            expect_round_trip(i, KEYS[i].max);
        }
        for (size_t j = 0; KEYS[i].choices != NULL && KEYS[i].choices[j] != NULL; j++) {
            expect_round_trip(i, KEYS[i].choices[j]);
        }
        if (KEYS[i].type == KEY_REAL) {
            expect_round_trip(i, "0.30000000000000004");
        }
    }
}

TEST(letter_case_does_not_matter)
{
    assert_int_equal(config_with("CLUSTER.Protocol", " WT ").cluster.protocol, PROTOCOL_WT);
    assert_int_equal(config_with("core.coalescing", "False").core.coalescing, COALESCING_OFF);
    struct config config = config_with("run.workload", "YCSB");
    assert_string_equal(config.run.workload, "ycsb");
}

TEST(a_bad_value_names_its_key_and_changes_nothing)
{
    refuse("cluster.protocol", "fast", "not one of wb|wt|baseline|parallel|proactive");
    refuse("cache.l1_size", "100", "cache.l1_size: '100' is not a multiple of the 64-byte line");
    refuse("memory.interleave", "192B", "not a power of two");
    refuse("core.ipc", "0", "use 0.01 to 16");
    refuse("log.dump_period", "0", "out of range");
    refuse("fabric.rtt", "1.000000001ms", "out of range");
    refuse("run.workload", "ycsb/workloada", "after -P");
    refuse("run.workload", "a_name_of_thirty_two_characters_", "at most 31");
    refuse("run.kill", "cn0@1us,cn1", "run.kill: 'cn1': expected TARGET@TIME");
}

TEST(an_unknown_key_gets_a_suggestion_only_if_one_is_close)
{
    refuse("fabric.jiter", "1ns", "unknown key 'fabric.jiter'; did you mean fabric.jitter?");
    refuse("rtt", "1ns", "did you mean fabric.rtt?");
    refuse("run.cns", "2", "did you mean cluster.cns?");
    refuse("logs.frequency", "1GHz", "did you mean log.frequency?");
    refuse("weather.today", "fine", "`recxl config` lists the keys");
}

TEST(only_replication_needs_a_cn_for_each_replica)
{
    struct error error;
    struct config config = config_with("cluster.cns", "2");
    assert_refused(config_validate(&config, &error), "pass --replicas 2 or fewer, or --cns 3");
    config.cluster.protocol = PROTOCOL_WT;
    assert_accepted(config_validate(&config, &error));
}

TEST(the_clock_must_suit_the_fabric_and_the_engine)
{
    struct error error;
    struct config config = config_with("fabric.rtt", "2ps");
    assert_accepted(config_validate(&config, &error));
    config.fabric.rtt_ps = 1;
    assert_refused(config_validate(&config, &error), "fabric.rtt");
    config.clock.mode = CLOCK_MODE_WALL;
    assert_accepted(config_validate(&config, &error));
    config.run.engine = ENGINE_INPROC;
    assert_refused(config_validate(&config, &error), "inproc engine has no wall clock");
}

TEST(the_log_must_hold_twice_its_reserve)
{
    struct error error;
    struct config config = config_with("log.dram_size", "5KiB");
    assert_accepted(config_validate(&config, &error));
    config.log.dram_bytes--;
    assert_refused(config_validate(&config, &error), "at least 5KiB");
}

TEST(a_limit_on_dram_bandwidth_has_a_least_value)
{
    struct error error;
    struct config config = config_with("memory.bandwidth", "1MB/s");
    assert_accepted(config_validate(&config, &error));
    config.memory.bandwidth_bytes_per_s--;
    assert_refused(config_validate(&config, &error), "at least 1MB/s, or 0 for no limit");
}

TEST(the_docs_give_every_key_with_its_default)
{
    struct error error;
    struct buffer page = {0};
    assert_accepted(text_file_read(SOURCE_DIR "/docs/configuration.md", &page, &error));
    for (size_t i = 0; i < config_key_count(); i++) {
        char row[128];
        const char *initial = *KEYS[i].initial == '\0' ? "none" : KEYS[i].initial;
        snprintf(row, sizeof row, "| `%s` | %s |", KEYS[i].name, initial);
        if (strstr(buffer_text(&page), row) == NULL) {
            fail_msg("docs/configuration.md has no row that starts \"%s\"", row);
        }
    }
    buffer_free(&page);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_defaults_are_valid),
        cmocka_unit_test(bounds_match_the_limits_that_the_code_relies_on),
        cmocka_unit_test(no_two_keys_share_a_field),
        cmocka_unit_test(every_bound_and_choice_reads_back),
        cmocka_unit_test(letter_case_does_not_matter),
        cmocka_unit_test(a_bad_value_names_its_key_and_changes_nothing),
        cmocka_unit_test(an_unknown_key_gets_a_suggestion_only_if_one_is_close),
        cmocka_unit_test(only_replication_needs_a_cn_for_each_replica),
        cmocka_unit_test(the_clock_must_suit_the_fabric_and_the_engine),
        cmocka_unit_test(the_log_must_hold_twice_its_reserve),
        cmocka_unit_test(a_limit_on_dram_bandwidth_has_a_least_value),
        cmocka_unit_test(the_docs_give_every_key_with_its_default),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
