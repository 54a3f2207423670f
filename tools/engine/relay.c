#include "tools/engine/relay.h"

#include <fcntl.h>
#include <unistd.h>

#include "libtransport/folder.h"

bool relay_open(struct relay *relay, const struct launch *launch, struct error *error)
{
    *relay = (struct relay){launch, folder_open(launch->dir, OUTPUT_FILE, O_RDONLY, error), -1};
    if (relay->output_fd < 0 || launch->program == NULL) {
        return relay->output_fd >= 0;
    }
    relay->errors_fd = folder_open(launch->dir, ERRORS_FILE, O_RDONLY | O_CREAT, error);
    return relay->errors_fd >= 0;
}

void relay_forward(const struct relay *relay)
{
    uint8_t bytes[1 << 16];
    ssize_t size = 0;
    while ((size = read(relay->output_fd, bytes, sizeof bytes)) > 0) {
        launch_show_output(relay->launch, bytes, (size_t)size);
    }
    const struct cluster_listener *listener = relay->launch->listener;
    while (relay->errors_fd >= 0 && listener->error_output != NULL &&
           (size = read(relay->errors_fd, bytes, sizeof bytes)) > 0) {
        listener->error_output(listener->context, bytes, (size_t)size);
    }
}

void relay_close(const struct relay *relay)
{
    close_if_open(relay->output_fd);
    close_if_open(relay->errors_fd);
}
