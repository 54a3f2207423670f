/* What a fuzz target defines. It reports a fault by aborting. */
#pragma once

#include "libnode/buffer.h"

void fuzz_one(const uint8_t *bytes, size_t size);
/* Calls `emit` with each input to start from. Inputs that once found a fault belong here too. */
void fuzz_seeds(void (*emit)(const void *bytes, size_t size));
