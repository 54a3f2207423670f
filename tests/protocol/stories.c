#include "tests/protocol/stories.h"

#include <inttypes.h>

#include "libworker/barrier.h"
#include "libworker/mutex.h"
#include "switch_daemon/switch.h"

#define X logged_by(2, 3, 0)
#define Y logged_by(1, 2, 0)
#define ALWAYS_NS 1000000
#define UNTOUCHED "1111111111111111"

static void commit(struct recxl_worker *worker, recxl_addr address, uint64_t value)
{
    recxl_store(worker, address, WORD_BYTES, value);
    recxl_fence(worker);
}

static void show_two_words(struct recxl_worker *worker, recxl_addr address)
{
    uint64_t first = recxl_load(worker, address, WORD_BYTES);
    recxl_printf(worker, "%" PRIx64 " %" PRIx64, first,
                 recxl_load(worker, address + WORD_BYTES, WORD_BYTES));
}

static void show_x(struct recxl_worker *worker)
{
    show_two_words(worker, X);
}

static void show_y(struct recxl_worker *worker)
{
    show_two_words(worker, Y);
}

static void write_x(struct recxl_worker *worker)
{
    commit(worker, X, 1);
}

static void write_y(struct recxl_worker *worker)
{
    commit(worker, Y, 1);
}

static void overwrite_x_at_1us(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, PS_PER_NS * 1000);
    commit(worker, X, 2);
}

static void write_x_twice(struct recxl_worker *worker)
{
    commit(worker, X, 1);
    commit(worker, X, 2);
}

static void write_x_twice_at_once(struct recxl_worker *worker)
{
    recxl_store(worker, X, WORD_BYTES, 1);
    commit(worker, X, 2);
}

static void write_two_words_6us_apart(struct recxl_worker *worker)
{
    commit(worker, X, 1);
    recxl_sleep_until(worker, PS_PER_NS * 6000);
    commit(worker, X + WORD_BYTES, 2);
}

static void write_one_byte(struct recxl_worker *worker)
{
    recxl_store(worker, X + 2, 1, 0xab);
    recxl_fence(worker);
}

static void write_many_lines(struct recxl_worker *worker)
{
    const uint64_t line[LINE_WORDS] = {1, 2};
    for (unsigned i = 0; i < 40; i++) {
        recxl_write(worker, logged_by(2, 3, i), line, sizeof line);
    }
    recxl_fence(worker);
    recxl_printf(worker, "%s ", recxl_now_ps(worker) < PS_PER_MS ? "soon" : "late");
}

static void read_x_at_2us(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, PS_PER_NS * 2100);
    show_x(worker);
}

static void write_y_at_2us(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, PS_PER_NS * 2100);
    write_y(worker);
}

static void count_in_x_for_8us(struct recxl_worker *worker)
{
    for (uint64_t i = 1; i <= 0x20; i++) {
        recxl_sleep_until(worker, PS_PER_NS * i * 250);
        commit(worker, X, i);
    }
}

static void take_the_lock_and_keep_it(struct recxl_worker *worker)
{
    const uint8_t zeroes[2 * LINE_BYTES] = {0};
    commit(worker, X, 0);
    recxl_write(worker, logged_by(0, 1, 500), zeroes, sizeof zeroes);
    recxl_mutex_lock(worker, X);
}

static void inherit_the_lock(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, PS_PER_NS * 3000);
    bool owner_died = recxl_mutex_lock(worker, X);
    recxl_barrier_wait(worker,
                       (struct recxl_barrier){.address = logged_by(0, 1, 500), .threads = 2});
    recxl_printf(worker, "%s", owner_died ? "told" : "not told");
}

/* clang-format off */
const struct story STORIES[] = {
    {"the newer store wins, though its VAL is logged first", SAFEGUARD_VERSIONS,
     {"--kill cn1@6us", {write_x, overwrite_x_at_1us}, show_x, 20, {MSG_VAL, 0, ALWAYS_NS, 4000, false}},
     "2 " UNTOUCHED, NULL},
    {"recovery waits for a dead CN's VAL", SAFEGUARD_DRAIN,
     {"--kill cn1@2us", {NULL, write_x}, show_x, 20, {MSG_VAL, 1, ALWAYS_NS, 10000, false}},
     "1 " UNTOUCHED, NULL},
    {"a CN that dies at its first VAL has sent the others too", SAFEGUARD_WHOLE_FRAMES,
     {"--kill cn1@VAL", {NULL, write_y}, show_y, 20, {0}},
     "1 " UNTOUCHED, NULL},
    {"a logged store that never committed is not applied", SAFEGUARD_VALIDATED_ONLY,
     {"--kill cn1@REPL_ACK:3", {NULL, write_x_twice}, show_x, 20, {0}},
     "1 " UNTOUCHED, NULL},
    {"a logged store whose line never arrived is not applied", SAFEGUARD_VALIDATED_ONLY,
     {"--kill cn1@2us", {NULL, write_x}, show_x, 20, {MSG_CMP_E, FIRST_MN, 1000, 3000, false}},
     UNTOUCHED " " UNTOUCHED, NULL},
    {"a line is rebuilt from several entries", SAFEGUARD_MERGE,
     {"--kill cn1@8us", {NULL, write_two_words_6us_apart}, show_x, 20, {0}},
     "1 2", NULL},
    {"a line is rebuilt from a saved log and a live one", SAFEGUARD_SAVED_LOGS,
     {"--kill cn1@8us --set log.dump_period=5us", {NULL, write_two_words_6us_apart}, show_x, 20, {0}},
     "1 2", "dumps"},
    {"a one-byte store leaves the rest of its word", SAFEGUARD_BYTE_MASKS,
     {"--kill cn1@2us", {NULL, write_one_byte}, show_x, 20, {0}},
     "1111111111ab1111 " UNTOUCHED, NULL},
    {"two REPLs for one line are acknowledged out of order", SAFEGUARD_SEQUENCE,
     {"--kill cn1@5us --set core.coalescing=off", {NULL, write_x_twice_at_once}, show_x, 20,
      {MSG_REPL, 1, ALWAYS_NS, 2000, true}},
     "2 " UNTOUCHED, NULL},
    {"younger stores fill the SRAM before the oldest arrives", SAFEGUARD_SPILL,
     {"--set log.sram_size=320B", {NULL, write_many_lines}, show_x, 0, {MSG_REPL, 1, ALWAYS_NS, 2000, true}},
     "soon 1 2", "spills"},
    {"younger stores fill the DRAM log before the oldest arrives", SAFEGUARD_RESERVE,
     {"--set log.dram_size=1280B", {NULL, write_many_lines}, show_x, 0, {MSG_REPL, 1, ALWAYS_NS, 2000, true}},
     "soon 1 2", "pushbacks"},
    {"a full log does not wait for the end of the period", SAFEGUARD_EARLY_DUMP,
     {"--set log.dram_size=1280B", {NULL, write_many_lines}, show_x, 0, {0}},
     "soon 1 2", "early_dumps"},
    {"a store between a dump's cut and its release stays in the log", SAFEGUARD_DROP_ONE_PERIOD,
     {"--kill cn1@9us --set log.dump_period=5us", {NULL, write_two_words_6us_apart}, show_x, 20,
      {MSG_DUMP_RELEASE, FIRST_MN, 6000, 2000, false}},
     "1 2", "dumps"},
    {"an entry stays in the log while its dump is on the way", SAFEGUARD_AWAIT_RELEASE,
     {"--kill cn1@8us --set log.dump_period=5us", {NULL, write_x}, show_x, 30,
      {MSG_DUMP_DONE, 0, 6000, 20000, false}},
     "1 " UNTOUCHED, "dumps"},
    {"a load of a dead CN's line waits for the rebuilt value", SAFEGUARD_PARK,
     {"--kill cn1@2us", {read_x_at_2us, write_x}, NULL, 20, {0}},
     "1 " UNTOUCHED, NULL},
    {"nothing commits while the logs are being saved", SAFEGUARD_PAUSE,
     {"--kill cn1@2us --kill cn0@20us", {count_in_x_for_8us}, show_x, 30, {0}},
     "20 " UNTOUCHED, NULL},
    {"a survivor's last VAL is in the log before that is saved", SAFEGUARD_FLUSH,
     {"--kill cn1@2us --kill cn0@20us", {write_x}, show_x, 30, {MSG_VAL, 0, 1000, 10000, false}},
     "1 " UNTOUCHED, NULL},
    {"a store that waits for a dead replica goes to a new group", SAFEGUARD_RESEND,
     {"--kill cn1@2us --kill cn0@20us", {write_y_at_2us}, show_y, 30, {0}},
     "1 " UNTOUCHED, NULL},
    {"a REPL from before the recovery arrives after it", SAFEGUARD_PLACEMENT_EPOCH,
     {"--kill cn1@2us --kill cn0@20us", {write_y_at_2us}, show_y, 30, {MSG_REPL, 0, 3000, 10000, false}},
     "1 " UNTOUCHED, NULL},
    {"a survivor's dirty line outlives the old placement", SAFEGUARD_SAVE_LOG,
     {"--kill cn1@2us --kill cn0@20us", {write_y}, show_y, 30, {0}},
     "1 " UNTOUCHED, "saved_bytes"},
    {"a dirty line whose whole group died is written back", SAFEGUARD_WRITE_BACK,
     {"--kill cn2@2us --kill cn3@2us --kill cn0@20us", {write_x}, show_x, 30, {0}},
     "1 " UNTOUCHED, NULL},
    {"the manager dies in the middle of a recovery", SAFEGUARD_NEW_MANAGER,
     {"--kill cn1@2us --kill manager@InitRecov", {NULL, write_x}, show_x, 20, {0}},
     "1 " UNTOUCHED, NULL},
    {"an answer from an interrupted recovery arrives in the next", SAFEGUARD_RECOVERY_EPOCH,
     {"--kill cn1@2us --kill cn3@4us", {NULL, write_x}, show_x, 20,
      {MSG_INTERRUPT_RESP, 2, 4000, 5000, false}},
     "1 " UNTOUCHED, NULL},
    {"a dead thread holds a lock and misses a barrier", SAFEGUARD_DEAD_THREADS,
     {"--kill cn1@4us", {inherit_the_lock, take_the_lock_and_keep_it}, NULL, 20, {0}},
     "told", NULL},
};
/* clang-format on */

const size_t STORY_COUNT = COUNT_OF(STORIES);

bool story_ends_well(const struct story *story, struct error *why)
{
    struct outcome outcome = play_run(&story->play);
    const json_t *result = outcome.result;
    bool ok =
        result_is(result, "verdict", "consistent") &&
        json_array_size(json_object_get(result, "warnings")) == 0 &&
        strcmp(buffer_text(&outcome.output), story->output) == 0 &&
        (story->counts == NULL || result_count(json_object_get(result, "log"), story->counts) > 0);
    const char *reason = json_string_value(json_array_get(json_object_get(result, "reasons"), 0));
    error_set(why, "%s, printing \"%s\"%s%s", result_text(result, "verdict"),
              buffer_text(&outcome.output), reason != NULL ? ": " : "",
              reason != NULL ? reason : "");
    outcome_free(&outcome);
    return ok;
}

static void send_nowhere(void *context, unsigned id, const struct frame *down)
{
    (void)context;
    (void)id;
    (void)down;
}

/* cn0 is asked for the set-up, is given up while it owes that frame, and then sends it. */
bool fenced_cn_is_refused(void)
{
    struct config config;
    struct error error;
    unsigned generation;
    config_defaults(&config);
    struct sw *sw = switch_create(&config, (struct switch_links){.send = send_nowhere},
                                  (struct switch_listener){0});
    for (unsigned id = 0; id < SWITCH_ID; id++) {
        ASSERT(!switch_expects(sw, id) || switch_join(sw, id, 0, &generation, &error));
    }
    switch_advance(sw, 0);
    ASSERT(switch_awaits(sw, 0));
    switch_lose(sw, 0, "was silent");
    switch_uplink(sw, 0)->next_ps = NEVER;
    bool refused = !switch_receive(sw, 0, &error);
    switch_destroy(sw);
    return refused;
}
