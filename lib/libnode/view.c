#include "libnode/view.h"

_Static_assert((size_t)MAX_CNS <= (size_t)LINE_BYTES, "the generations travel as a message's data");

void view_write(const struct view *view, struct msg *msg)
{
    msg->epoch = view->epoch;
    msg->mask = view->members;
    msg->tag = view->placed_epoch;
    msg->version = view->placed_members;
    memcpy(msg->data, view->generations, sizeof view->generations);
}

struct view view_read(const struct msg *msg)
{
    struct view view = {
        .epoch = msg->epoch,
        .members = msg->mask,
        .placed_epoch = msg->tag,
        .placed_members = msg->version,
    };
    memcpy(view.generations, msg->data, sizeof view.generations);
    return view;
}
