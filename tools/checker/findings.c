#include "tools/checker/findings.h"

#include <inttypes.h>

#include "libnode/ids.h"
#include "libnode/model_time.h"

static bool comes_before(const struct finding *a, const struct finding *b)
{
    return a->position != b->position ? a->position < b->position : a->address < b->address;
}

void findings_add(struct findings *findings, const struct finding *finding)
{
    size_t at = min_u64(findings->count++, CHECK_MAX_FINDINGS);
    for (; at > 0 && comes_before(finding, &findings->earliest[at - 1]); at--) {
        if (at < CHECK_MAX_FINDINGS) {
            findings->earliest[at] = findings->earliest[at - 1];
        }
    }
    if (at < CHECK_MAX_FINDINGS) {
        findings->earliest[at] = *finding;
    }
}

/* Times are exact, so that they can be looked up in a trace. */
static void print_author(struct buffer *text, struct author author)
{
    buffer_printf(text, "%s", node_name(author.node).text);
    if (is_cn(author.node)) {
        buffer_printf(text, " core %u", author.core);
    }
    buffer_printf(text, " at %" PRIu64, author.time_ps / PS_PER_NS);
    if (author.time_ps % PS_PER_NS != 0) {
        buffer_printf(text, ".%03" PRIu64, author.time_ps % PS_PER_NS);
    }
    buffer_printf(text, " ns");
}

static void print_title(struct buffer *text, const struct finding *finding)
{
    static const char *const titles[] = {
        [FINDING_LOSS] = "lost",
        [FINDING_UNVOUCHED_LOSS] = "unvouched line lacks",
        [FINDING_FLUSHED_LOSS] = "memory lacks a store that was flushed and fenced",
        [FINDING_WRONG_BYTES] = "wrong bytes in memory",
        [FINDING_UNCOMMITTED] = "uncommitted store in memory",
        [FINDING_WRONG_COMMIT] = "commit out of sequence",
        [FINDING_WRONG_LOAD] = "wrong load",
        [FINDING_NO_BASE] = "use of a line with no base",
        [FINDING_SECOND_BASE] = "second base of a line",
        [FINDING_NOT_HOME] = "record from an MN that is not the line's home",
    };
    buffer_printf(text, "%s", titles[finding->kind]);
    if (finding->kind == FINDING_LOSS || finding->kind == FINDING_UNVOUCHED_LOSS) {
        uint64_t stores = finding->expected.version - finding->found.version;
        buffer_printf(text, " %" PRIu64 " store%s", stores, stores == 1 ? "" : "s");
    }
}

static void print_difference(struct buffer *text, const struct finding *finding)
{
    struct sample expected = finding->expected;
    struct sample found = finding->found;
    if (finding->kind == FINDING_WRONG_COMMIT || finding->kind == FINDING_FLUSHED_LOSS) {
        buffer_printf(text, ": expected version %" PRIu64 ", found version %" PRIu64,
                      expected.version, found.version);
    } else {
        buffer_printf(text, ": expected 0x%" PRIx64 " (version %" PRIu64 ")", expected.value,
                      expected.version);
        buffer_printf(text, ", found 0x%" PRIx64 " (version %" PRIu64 ")", found.value,
                      found.version);
    }
    if (finding->written) {
        buffer_printf(text, "; last written by ");
        print_author(text, finding->writer);
    } else {
        buffer_printf(text, "; never written");
    }
}

static bool has_difference(enum finding_kind kind)
{
    return kind != FINDING_NO_BASE && kind != FINDING_SECOND_BASE && kind != FINDING_NOT_HOME;
}

static void print_finding(struct buffer *text, const struct finding *finding)
{
    print_title(text, finding);
    buffer_printf(text, " at 0x%" PRIx64 " (", finding->address);
    print_author(text, finding->witness);
    buffer_printf(text, ")");
    if (has_difference(finding->kind)) {
        print_difference(text, finding);
    }
    buffer_printf(text, "\n");
}

void findings_print(const struct findings *findings, struct buffer *text)
{
    uint64_t kept = min_u64(findings->count, CHECK_MAX_FINDINGS);
    for (size_t i = 0; i < kept; i++) {
        print_finding(text, &findings->earliest[i]);
    }
    if (findings->count > kept) {
        buffer_printf(text, "and %" PRIu64 " more\n", findings->count - kept);
    }
}
