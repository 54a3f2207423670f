/* Finds what a mistyped name was meant to be. */
#pragma once

#include "libnode/base.h"

/* Start with `typed` alone, and offer every known name. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL while no name is close */
    size_t edits;
};

void suggestion_offer(struct suggestion *suggestion, const char *name);
/* Ends the message with "; did you mean PREFIXbest?", or else with "; OTHERWISE". Returns false. */
bool suggestion_explain(const struct suggestion *suggestion, const char *prefix,
                        const char *otherwise, struct error *error);
