#include "libnode/frame.h"

#include <stdlib.h>

void notes_add(struct buffer *notes, struct note note)
{
    buffer_append(notes, &note, sizeof note);
    buffer_append(notes, note.bytes, note.size);
}

bool notes_next(const struct buffer *notes, size_t *cursor, struct note *note)
{
    if (*cursor >= notes->size) {
        return false;
    }
    memcpy(note, notes->bytes + *cursor, sizeof *note);
    note->bytes = notes->bytes + *cursor + sizeof *note;
    *cursor += sizeof *note + note->size;
    return true;
}

void frame_free(struct frame *frame)
{
    free(frame->msgs);
    buffer_free(&frame->notes);
    *frame = (struct frame){0};
}
