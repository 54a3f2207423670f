#include "tools/recxl-cc/driver/request.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TAKES_A_VALUE                                                                              \
    "-o -x -I -D -U -L -l -u -z -T -e -B -include -imacros -isystem -iquote -idirafter -isysroot " \
    "-iprefix -MF -MT -MQ -MJ -Xclang -Xlinker -Xassembler -Xpreprocessor -target --param -mllvm " \
    "--sysroot"
#define MAKES_NO_CODE \
    "-E -M -MM -fsyntax-only -emit-llvm --version -dump* -print-* --print-* -### *.h *.hh *.hpp"
#define SOURCES "*.c *.cc *.cp *.cpp *.cxx *.c++ *.C *.CPP *.i *.ii *.s *.S -"
/* A program is always one static file, with the C library linked last. */
#define IGNORED                                                                               \
    "-flto* -static -static-lib* -pie -no-pie -static-pie -rdynamic -lc -lpthread -lrt -ldl " \
    "-latomic -lgcc* -Wl,-Bdynamic -Wl,-rpath* -Wl,--gc-sections -Wl,-export-dynamic "        \
    "-Wl,--export-dynamic -Wl,-E -fuse-ld=*"
/* Ours is linked whenever a program calls it. */
#define OPENMP_LIBRARIES "-lomp -lgomp -liomp5 *libomp.[as]* *libgomp.[as]* *libiomp5.[as]*"
#define ALLOCATORS \
    "jemalloc* tcmalloc* mimalloc* tbbmalloc_proxy* hoard hoard.* snmallocshim* rpmallocwrap*"
#define FOR_FINAL_LINK "-s -Wl,-s -Wl,--strip-* -Wl,-Map* -Wl,--build-id* -Wl,-z,* -z"

enum {
    MAX_RESPONSE_FILES = 1000 /* so that one that names itself comes to an end */
};

static const struct {
    const char *patterns;
    const char *why;
} REFUSED[] = {
    {"-shared", "a program is one static file, so make a static library instead"},
    {"-fopenmp-targets=* --offload-arch=*", "OpenMP cannot offload to a device"},
    {"-fopenmp-enable-irbuilder", "the OpenMP runtime is made for clang's usual code"},
    {"-fsanitize=* -pg --coverage -fprofile-arcs -fprofile-generate*",
     "it needs a runtime of its own"},
    {"-m32 -mx32 -m16", "programs are x86-64"},
    {"-stdlib=libc++", "programs use libstdc++"},
    {"-nostdlib -nostartfiles -nodefaultlibs", "the runtime needs the C library"},
};

static bool read_word(FILE *file, struct buffer *word)
{
    bool found = false;
    bool is_escaped = false;
    int quote = 0;
    word->size = 0;
    for (int c; !feof(file) && !ferror(file) && (c = getc(file)) != EOF;) {
        bool separates = !is_escaped && quote == 0 && isspace(c);
        if (separates && found) {
            break;
        }
        found = !separates;
        if (!is_escaped && (quote == 0 ? c == '"' || c == '\'' : c == quote)) {
            quote = quote == 0 ? c : 0;
        } else if (!separates && (is_escaped || c != '\\')) {
            *buffer_extend(word, 1) = (uint8_t)c;
        }
        is_escaped = !is_escaped && c == '\\';
    }
    return found;
}

/*
 * With -fopenmp=libgomp, clang would ignore every directive. support/openmp/threadprivate.c says
 * what the second flag is for.
 */
static void add_word(struct words *all, const char *word)
{
    if (word_matches(word, "-fopenmp -fopenmp=*")) {
        words_add_split(all, "-fopenmp=libomp -fnoopenmp-use-tls");
    } else {
        words_add(all, word);
    }
}

static void add_expanded(struct words *all, const char *word,
                         unsigned *files_left) /* NOLINT(misc-no-recursion) */
{
    FILE *file = word[0] == '@' && *files_left > 0 ? fopen(word + 1, "re") : NULL;
    if (file == NULL) {
        add_word(all, word);
        return;
    }
    --*files_left;
    struct buffer inner = {0};
    while (!feof(file) && !ferror(file) && read_word(file, &inner)) {
        add_expanded(all, buffer_text(&inner), files_left);
    }
    buffer_free(&inner);
    fclose(file);
}

static void add_source(struct request *request, const char *path, const char *language)
{
    request->sources = mem_grow(request->sources, &request->source_capacity,
                                request->source_count + 1, sizeof *request->sources);
    request->sources[request->source_count++] =
        (struct source){path, language, request->link_items.count};
    words_add(&request->link_items, path);
}

/* True if the support library takes the place of this library, which is a flag or a path. */
static bool replace_library(struct request *request, const char *word)
{
    const char *name = word_matches(word, "-l*")                         ? word + strlen("-l")
                       : word_matches(basename(word), "lib*.a lib*.so*") ? basename(word) + 3
                                                                         : "";
    bool is_allocator = word_matches(name, ALLOCATORS);
    if (is_allocator) {
        fprintf(stderr,
                "%s: warning: %s is left out, since only recxl-cc's own malloc gives out CXL "
                "memory; build the program without calls that only that library has\n",
                program_invocation_short_name, word);
    }
    request->links_numa |= word_matches(name, "numa numa.*");
    return is_allocator || word_matches(name, "numa numa.*");
}

/* Build systems name a library by the path of its shared form. */
static bool add_shared_library(struct request *request, const char *path, struct error *error)
{
    if (word_matches(path, "*/libc.so* */libpthread.so* */librt.so* */libdl.so*")) {
        return true;
    }
    const char *name = strrchr(path, '/') != NULL ? strrchr(path, '/') : path;
    words_printf(&request->link_items, "%.*s.a", (int)(strstr(name, ".so") - path), path);
    return access(request->link_items.items[request->link_items.count - 1], R_OK) == 0 ||
           error_set(error,
                     "%s is a shared library with no static one beside it, and a program is "
                     "one static file; build it from its source with recxl-cc",
                     path);
}

static void note_flag(struct request *request, const char *flag)
{
    if (word_matches(flag, "-g -g[0-9] -ggdb* -gdwarf* -gline-*")) {
        request->has_debug_info = strcmp(flag, "-g0") != 0;
    }
    request->writes_dependencies |= word_matches(flag, "-MD -MMD");
    request->names_dependency_file |= word_matches(flag, "-MF*");
    request->names_dependency_target |= word_matches(flag, "-MT* -MQ*");
    request->has_openmp |= word_matches(flag, "-fopenmp=*");
    request->is_verbose |= strcmp(flag, "-v") == 0;
    request->links_cxx |= strcmp(flag, "-lstdc++") == 0;
}

/* NULL if the flag has no effect. */
static struct words *list_for(struct request *request, const char *flag)
{
    if (word_matches(flag, IGNORED " -lstdc++")) {
        return NULL;
    }
    if (word_matches(flag, FOR_FINAL_LINK)) {
        return &request->final_link_flags;
    }
    if (word_matches(flag, "-l* -L* -Wl,* -Xlinker -u -T* -e")) {
        return &request->link_items;
    }
    return word_matches(flag, "-M* -Wp,* -v -include -imacros") ? &request->front_end_flags
                                                                : &request->compile_flags;
}

static void take_flag(struct request *request, const char *flag, const char *value,
                      const char **language)
{
    note_flag(request, flag);
    if (word_matches(flag, "-c -S")) {
        enum goal goal = flag[1] == 'c' ? GOAL_OBJECTS : GOAL_ASSEMBLY;
        request->goal = goal > request->goal ? goal : request->goal;
    } else if (word_matches(flag, "-o*")) {
        request->output = value != NULL ? value : flag + 2;
    } else if (word_matches(flag, "-x*")) {
        *language = value != NULL ? value : flag + 2;
        *language = strcmp(*language, "none") == 0 ? NULL : *language;
    } else if (strcmp(flag, "--allow-foreign-atomics") == 0) {
        request->allows_foreign_atomics = true;
    } else if (word_matches(flag, "-r --recxl-support")) {
        *(flag[1] == 'r' ? &request->is_relocatable : &request->is_support) = true;
    } else if (list_for(request, flag) != NULL) {
        words_add(list_for(request, flag), flag);
        if (value != NULL) {
            words_add(list_for(request, flag), value);
        }
    }
}

static bool take_word(struct request *request, size_t *index, const char **language,
                      struct error *error)
{
    const char *word = request->all.items[(*index)++];
    bool is_flag = word[0] == '-' && word[1] != '\0';
    bool takes_value = word_matches(word, TAKES_A_VALUE);
    const char *value = takes_value ? request->all.items[(*index)++] : NULL;
    if (takes_value && value == NULL) {
        return error_set(error, "%s needs a value", word);
    }
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++) {
        if (word_matches(word, REFUSED[i].patterns) && !request->is_relocatable) {
            return error_set(error, "%s is not supported: %s", word, REFUSED[i].why);
        }
    }
    if (word_matches(word, OPENMP_LIBRARIES) || replace_library(request, word)) {
        return true;
    }
    if (word_matches(word, MAKES_NO_CODE) && !(is_flag && word_matches(word, "*.h*"))) {
        request->goal = GOAL_CLANG;
    } else if (is_flag) {
        take_flag(request, word, value, language);
    } else if (*language != NULL || word_matches(word, SOURCES)) {
        add_source(request, word, *language);
    } else if (word_matches(word, "*.so *.so.[0-9]*")) {
        return add_shared_library(request, word, error);
    } else {
        words_add(&request->link_items, word);
    }
    return true;
}

bool request_parse(struct request *request, int argc, char **argv, struct error *error)
{
    *request = (struct request){.is_cxx = strstr(basename(argv[0]), "++") != NULL};
    request->links_cxx = request->is_cxx;
    unsigned files_left = MAX_RESPONSE_FILES;
    for (int i = 1; i < argc; i++) {
        add_expanded(&request->all, argv[i], &files_left);
    }
    const char *language = NULL;
    for (size_t i = 0; i < request->all.count;) {
        if (!take_word(request, &i, &language, error)) {
            return false;
        }
    }
    if (request->link_items.count == 0) {
        request->goal = GOAL_CLANG;
    }
    return request->goal == GOAL_PROGRAM || request->goal == GOAL_CLANG ||
           request->output == NULL || request->source_count <= 1 ||
           error_set(error, "-o cannot name the output of several sources with -c or -S");
}

void request_free(struct request *request)
{
    free(request->sources);
    words_free(&request->all);
    words_free(&request->compile_flags);
    words_free(&request->front_end_flags);
    words_free(&request->link_items);
    words_free(&request->final_link_flags);
}
