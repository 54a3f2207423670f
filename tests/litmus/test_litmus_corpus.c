/*
 * The public tests in shared/litmus, beside the repository, against herd's own lists. The files
 * take the five protocols in turn; docs/litmus.md has the command for every file under each.
 */
#include <glob.h>
#include <stdlib.h>

#include "libnode/config/text_file.h"
#include "tests/litmus/support.h"
#include "tools/recxl/litmus/herd_log.h"

#define CORPUS SOURCE_DIR "/../shared/litmus"

static void run_file(const char *path, const char *protocol, struct campaign *campaign)
{
    char *argv[] = {"litmus",         "--engine=inproc", "--runs=240", "--protocol",
                    (char *)protocol, (char *)path,      NULL};
    struct litmus_request request;
    struct error error;
    assert_true(litmus_request_parse(&request, COUNT_OF(argv) - 1, argv, &error));
    if (!campaign_open(campaign, path, &error) ||
        campaign_run(campaign, &request, &error) != EXIT_OK) {
        fail_msg("%s", error.text);
    }
    assert_int_equal(campaign->faulty_clusters, 0);
    options_free(&request.options);
}

/* Each state must be a whole line of the log, so this checks the spelling too. */
static void assert_all_listed(const struct campaign *campaign, const char *log_path)
{
    struct buffer log = {0};
    struct error error;
    assert_true(text_file_read(log_path, &log, &error));
    const char *rest = buffer_text(&log);
    for (size_t i = 0; rest != NULL && i < campaign->states.count; i++) {
        struct buffer line = {0};
        buffer_printf(&line, "\n");
        state_format(&campaign->states, &campaign->states.items[i].state, &line);
        buffer_printf(&line, "\n");
        rest = strstr(rest, buffer_text(&line));
        if (rest == NULL) {
            fail_msg("%s lacks this state, or has it elsewhere:%s", log_path, buffer_text(&line));
        }
        buffer_free(&line);
    }
    buffer_free(&log);
}

static size_t count_listed(const struct campaign *campaign, const char *log_path)
{
    struct herd_log log;
    struct error error;
    assert_true(herd_log_load(&log, log_path, &error));
    assert_non_null(herd_log_find(&log, &campaign->states, false, &error));
    size_t count = log.tests[0].states.count;
    herd_log_free(&log);
    return count;
}

TEST(no_state_is_forbidden_and_nearly_all_are_seen)
{
    glob_t files;
    if (glob(CORPUS "/{*,*/*}/*.litmus", GLOB_BRACE, NULL, &files) != 0) {
        print_message("There are no litmus files in %s; see docs/testing.md#the-litmus-corpus\n",
                      CORPUS);
        skip();
    }
    size_t seen = 0;
    size_t listed = 0;
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *path = files.gl_pathv[i];
        char *log_path = mem_printf("%.*s.expected", (int)(strrchr(path, '.') - path), path);
        struct campaign campaign;
        run_file(path, PROTOCOLS[i % COUNT_OF(PROTOCOLS)], &campaign);
        assert_all_listed(&campaign, log_path);
        seen += campaign.states.count;
        listed += count_listed(&campaign, log_path);
        campaign_free(&campaign);
        free(log_path);
    }
    print_message("%zu files: %zu of %zu listed states seen\n", files.gl_pathc, seen, listed);
    assert_true(seen * 100 >= listed * 99);
    globfree(&files);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_state_is_forbidden_and_nearly_all_are_seen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
