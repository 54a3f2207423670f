/* The field numbers of Msg and Frame in wire.proto. In each, the plain numbers come first. */
#pragma once

enum msg_field {
    WIRE_MSG_TIME = 1,
    WIRE_MSG_TYPE,
    WIRE_MSG_SRC,
    WIRE_MSG_DST,
    WIRE_MSG_FLAGS,
    WIRE_MSG_CORE,
    WIRE_MSG_EPOCH,
    WIRE_MSG_LINE,
    WIRE_MSG_TAG,
    WIRE_MSG_SEQ,
    WIRE_MSG_STAMP,
    WIRE_MSG_VERSION,
    WIRE_MSG_MASK,
    WIRE_MSG_DATA,
};

enum frame_field {
    WIRE_FRAME_START = 1,
    WIRE_FRAME_HORIZON,
    WIRE_FRAME_COMMANDS,
    WIRE_FRAME_ANSWERED,
    WIRE_FRAME_NEXT,
    WIRE_FRAME_DONE,
    WIRE_FRAME_MILESTONES,
    WIRE_FRAME_COUNTERS,
    WIRE_FRAME_MSGS,
    WIRE_FRAME_NOTES,
};
