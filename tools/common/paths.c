#include "tools/common/paths.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

/* Without /proc, or once the file has been replaced, the path that started the program serves. */
char *own_path(const char *relative)
{
    char *file = realpath("/proc/self/exe", NULL);
    if (file == NULL) {
        file = mem_strdup((const char *)getauxval(AT_EXECFN)); /* NOLINT(*no-int-to-ptr) */
    }
    char *path = relative == NULL ? mem_strdup(file) : mem_printf("%s/%s", dirname(file), relative);
    free(file);
    return path;
}

char *temp_dir_create(const char *prefix, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent != NULL && *parent != '\0' ? parent : "/tmp";
    char *dir = mem_printf("%s/%s-XXXXXX", parent, prefix);
    if (mkdtemp(dir) == NULL) {
        error_set(error, "cannot create a folder in %s: %s", parent, strerror(errno));
        free(dir);
        return NULL;
    }
    return dir;
}
