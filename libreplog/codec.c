#include "libreplog/codec.h"

#include <stdlib.h>
#include <zlib.h>

enum {
    GZIP_WINDOW = MAX_WBITS + 16, /* adding 16 asks zlib for the gzip wrapper */
    MEMORY_LEVEL = 8,             /* zlib's default */
};

static void aim(z_stream *stream, const struct buffer *from, struct buffer *to, size_t room)
{
    to->size = 0;
    stream->next_in = from->bytes;
    stream->avail_in = (uInt)from->size;
    stream->next_out = buffer_extend(to, room);
    stream->avail_out = (uInt)room;
}

void codec_compress(struct codec *codec, int level, const struct buffer *entries,
                    struct buffer *chunk)
{
    ASSERT(entries->size <= MAX_CHUNK_RAW_BYTES);
    if (codec->deflater == NULL) {
        codec->deflater = mem_alloc(1, sizeof *codec->deflater);
        ASSERT(deflateInit2(codec->deflater, level, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                            Z_DEFAULT_STRATEGY) == Z_OK);
    } else {
        ASSERT(deflateReset(codec->deflater) == Z_OK);
    }
    aim(codec->deflater, entries, chunk, MAX_CHUNK_BYTES);
    ASSERT(deflate(codec->deflater, Z_FINISH) == Z_STREAM_END);
    chunk->size -= codec->deflater->avail_out;
}

bool codec_expand(struct codec *codec, const struct buffer *chunk, struct buffer *entries)
{
    if (chunk->size > MAX_CHUNK_BYTES) {
        return false;
    }
    if (codec->inflater == NULL) {
        codec->inflater = mem_alloc(1, sizeof *codec->inflater);
        ASSERT(inflateInit2(codec->inflater, GZIP_WINDOW) == Z_OK);
    } else {
        ASSERT(inflateReset(codec->inflater) == Z_OK);
    }
    aim(codec->inflater, chunk, entries, MAX_CHUNK_RAW_BYTES);
    int status = inflate(codec->inflater, Z_FINISH);
    entries->size -= codec->inflater->avail_out;
    return status == Z_STREAM_END && codec->inflater->avail_in == 0 &&
           entries->size % LOG_ENTRY_BYTES == 0;
}

void codec_free(struct codec *codec)
{
    if (codec->deflater != NULL) {
        deflateEnd(codec->deflater);
    }
    if (codec->inflater != NULL) {
        inflateEnd(codec->inflater);
    }
    free(codec->deflater);
    free(codec->inflater);
    *codec = (struct codec){0};
}
