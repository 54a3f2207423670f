/*
 * Compression (the paper's section IV-E). A dump is sent as chunks: whole commits for one MN, each
 * chunk a gzip stream of its own. A chunk is the slice of work between two answers to the switch;
 * at level 9 it takes some 40 ms at worst.
 */
#pragma once

#include "libreplog/entry.h"

enum {
    CHUNK_ENTRIES = 2048, /* a little more than deflate's window; the last commit may run over */
    MAX_CHUNK_RAW_BYTES = (CHUNK_ENTRIES + LINE_WORDS) * LOG_ENTRY_BYTES,
    MAX_CHUNK_BYTES = 2 * MAX_CHUNK_RAW_BYTES,
};

/* zlib's state, made on first use and then kept. All zeroes is a new codec. */
struct codec {
    struct z_stream_s *deflater;
    struct z_stream_s *inflater;
};

/* Both replace the contents of their last buffer. A codec keeps to the level that it first had. */
void codec_compress(struct codec *codec, int level, const struct buffer *entries,
                    struct buffer *chunk);
/* False unless the chunk is exactly one gzip stream of whole entries, within the limit. */
bool codec_expand(struct codec *codec, const struct buffer *chunk, struct buffer *entries);
void codec_free(struct codec *codec);
