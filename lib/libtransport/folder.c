#include "libtransport/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libnode/config/ini_file.h"

bool folder_create(const char *dir, const char *name, struct error *error)
{
    char *path = mem_printf("%s/%s/", dir, name);
    bool ok = dir[0] != '\0' || error_set(error, "the run's folder has an empty name");
    for (char *slash = path; ok && (slash = strchr(slash + 1, '/')) != NULL;) {
        *slash = '\0';
        ok = mkdir(path, ACCESSPERMS) == 0 || errno == EEXIST ||
             error_set(error, "cannot create %s: %s", path, strerror(errno));
        *slash = '/';
    }
    free(path);
    return ok;
}

bool folder_has(const char *dir, const char *name)
{
    struct stat about;
    return *dir != '\0' && lstat(formatted("%s/%s", dir, name).text, &about) == 0;
}

int folder_open(const char *dir, const char *name, int flags, struct error *error)
{
    int fd = open(formatted("%s/%s", dir, name).text, flags | O_CLOEXEC, DEFFILEMODE);
    if (fd < 0) {
        error_set(error, "cannot open %s/%s: %s", dir, name, strerror(errno));
    }
    return fd;
}

static bool write_line(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    if (file == NULL) {
        return false;
    }
    bool written = fprintf(file, "%s\n", text) >= 0;
    return fclose(file) == 0 && written;
}

bool folder_publish(const char *dir, const char *name, const char *text, struct error *error)
{
    struct formatted draft = formatted("%s/.%s.%d", dir, name, getpid());
    bool ok =
        write_line(draft.text, text) && rename(draft.text, formatted("%s/%s", dir, name).text) == 0;
    if (!ok) {
        error_set(error, "cannot write %s/%s: %s", dir, name, strerror(errno));
        unlink(draft.text);
    }
    return ok;
}

bool folder_publish_inputs(const char *dir, const struct config *config,
                           const struct properties *properties, struct error *error)
{
    struct buffer keys = {0};
    struct buffer parameters = {0};
    config_format_ini(config, &keys);
    properties_format(properties, &parameters);
    bool ok = folder_publish(dir, CONFIG_FILE, buffer_text(&keys), error) &&
              folder_publish(dir, PROPERTIES_FILE, buffer_text(&parameters), error);
    buffer_free(&keys);
    buffer_free(&parameters);
    return ok;
}

bool write_fully(int fd, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t put = TEMP_FAILURE_RETRY(write(fd, bytes + done, size - done));
        if (put < 0) {
            return false;
        }
        done += (size_t)put;
    }
    return true;
}

void close_if_open(int fd)
{
    if (fd >= 0) {
        close(fd);
    }
}
