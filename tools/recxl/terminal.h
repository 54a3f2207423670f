/* What a terminal can show. */
#pragma once

#define ERASE_LINE "\r\033[K"
#define ERASE_SCREEN "\033[H\033[J"

struct terminal {
    unsigned rows;
    unsigned columns; /* 0 if text that has been written cannot be erased */
};

struct terminal terminal_of(int fd);
