#include "tools/recxl/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

enum {
    USUAL_ROWS = 24,
    USUAL_COLUMNS = 80,
};

struct terminal terminal_of(int fd)
{
    const char *kind = getenv("TERM");
    struct winsize size;
    if (ioctl(fd, TIOCGWINSZ, &size) != 0 || (kind != NULL && strcmp(kind, "dumb") == 0)) {
        return (struct terminal){0};
    }
    /* A serial line, or a pseudo-terminal that nobody has sized, says 0. */
    return (struct terminal){size.ws_row > 0 ? size.ws_row : USUAL_ROWS,
                             size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS};
}
