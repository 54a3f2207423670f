/* Finds what is installed with recxl, wherever the tree has been moved to. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "libnode/base.h"

/* This program's file, or with `relative` a path from its folder; to be freed. */
static inline char *own_path(const char *relative)
{
    char *own = realpath("/proc/self/exe", NULL);
    const char *file = own != NULL ? own : "./recxl";
    char *path = relative == NULL
                     ? mem_strdup(file)
                     : mem_printf("%.*s/%s", (int)(strrchr(file, '/') - file), file, relative);
    free(own);
    return path;
}
