#include "libtransport/daemon_log.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "libnode/buffer.h"
#include "libnode/ids.h"
#include "libtransport/folder.h"
#include "libtransport/host_clock.h"

void daemon_log(unsigned id, const char *format, ...)
{
    struct timespec now;
    struct tm local;
    clock_gettime(CLOCK_REALTIME, &now);
    localtime_r(&now.tv_sec, &local);

    struct buffer line = {0};
    buffer_printf(&line, "%02d:%02d:%02d.%03u %s: ", local.tm_hour, local.tm_min, local.tm_sec,
                  (unsigned)((uint64_t)now.tv_nsec / NS_PER_MS),
                  id == NO_ID_YET ? program_invocation_short_name : node_name(id).text);
    va_list args;
    va_start(args, format);
    buffer_vprintf(&line, format, args);
    va_end(args);
    buffer_append(&line, "\n", 1);
    write_fully(STDERR_FILENO, line.bytes, line.size);
    buffer_free(&line);
}
