/* A compiler's command line, sorted by the step that each word is for. */
#pragma once

#include "tools/common/words.h"

enum goal {
    GOAL_PROGRAM,
    GOAL_OBJECTS,
    GOAL_ASSEMBLY,
    GOAL_CLANG, /* no code is made, as with -E or --version, so clang can answer alone */
};

/* The texts point into the request's `all`. */
struct source {
    const char *path;
    const char *language; /* from -x, or NULL */
    size_t link_index;    /* in `link_items`, which its object is to take */
};

struct request {
    bool is_cxx;
    bool links_cxx;
    bool links_numa;
    enum goal goal;
    const char *output; /* points into `all`; may be NULL */
    bool has_debug_info;
    bool writes_dependencies;
    bool names_dependency_file;
    bool names_dependency_target;
    bool has_openmp;
    bool is_verbose;
    bool allows_foreign_atomics;
    bool is_relocatable; /* -r */
    bool is_support;     /* --recxl-support, which builds the support library */

    struct words all; /* with response files read */
    struct words compile_flags;
    struct words front_end_flags; /* those of no use once there is bitcode */
    struct words link_items;
    struct words final_link_flags;
    struct source *sources;
    size_t source_count;
    size_t source_capacity;
};

/* Free the request even after a failure. */
bool request_parse(struct request *request, int argc, char **argv, struct error *error);
void request_free(struct request *request);
