#include "tests/litmus/support.h"

#include <stdlib.h>

const char *const PROTOCOLS[5] = {"wb", "wt", "baseline", "parallel", "proactive"};

static void release_test(void *test)
{
    litmus_free(test);
}

const struct litmus_test *parsed(const char *text)
{
    struct error error;
    struct litmus_test *test = litmus_parse("t.litmus", text, &error);
    if (test == NULL) {
        fail_msg("%s", error.text);
    }
    return keep(test, release_test);
}

const char *outcome_with(const char *options, const char *text)
{
    file_write("t.litmus", text);
    return out_of(expect(EXIT_OK, "recxl litmus --engine inproc %s t.litmus", options));
}

const char *states_of(const char *text)
{
    const char *outcome = outcome_with("--runs 40", text);
    const char *first = strchr(strstr(outcome, "\nStates ") + 1, '\n') + 1;
    return keep(mem_printf("%.*s", (int)(strstr(first, "Observation ") - first), first), free);
}
