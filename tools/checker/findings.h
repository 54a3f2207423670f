/* What the checker has found wrong, and its wording. Only the earliest findings are kept. */
#pragma once

#include "tools/checker/checker.h"

enum finding_kind {
    FINDING_LOSS,
    FINDING_UNVOUCHED_LOSS,
    FINDING_FLUSHED_LOSS,
    FINDING_WRONG_BYTES,
    FINDING_UNCOMMITTED,
    FINDING_WRONG_COMMIT,
    FINDING_WRONG_LOAD,
    FINDING_NO_BASE,
    FINDING_SECOND_BASE,
    FINDING_NOT_HOME,
};

/* Who wrote a record, and when. */
struct author {
    uint64_t time_ps;
    unsigned node;
    unsigned core;
};

struct sample {
    uint64_t value;
    uint64_t version;
};

struct finding {
    enum finding_kind kind;
    uint64_t position; /* of the record that showed it, in the merged journals */
    uint64_t address;
    struct author witness; /* of that record */
    bool written;
    struct author writer; /* of the line's last commit, if it was ever `written` */
    struct sample expected;
    struct sample found;
};

/* All zeroes is none. */
struct findings {
    struct finding earliest[CHECK_MAX_FINDINGS]; /* by position, then address */
    uint64_t count;
};

/* Findings may come in any order, so the text does not depend on how lines fell into passes. */
void findings_add(struct findings *findings, const struct finding *finding);
void findings_print(const struct findings *findings, struct buffer *text);
