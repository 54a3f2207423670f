#include "libnode/view.h"

_Static_assert((size_t)MAX_CNS <= (size_t)LINE_BYTES, "the generations fit a message's payload");

void view_write(const struct view *view, struct msg *msg)
{
    msg->epoch = view->epoch;
    msg->members = view->members;
    msg->placed_epoch = view->placed_epoch;
    msg->placed_members = view->placed_members;
    memcpy(msg->generations, view->generations, sizeof view->generations);
}

struct view view_read(const struct msg *msg)
{
    struct view view = {
        .epoch = msg->epoch,
        .members = msg->members,
        .placed_epoch = msg->placed_epoch,
        .placed_members = msg->placed_members,
    };
    memcpy(view.generations, msg->generations, sizeof view.generations);
    return view;
}
