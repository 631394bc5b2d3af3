/* What the fuzz targets share. */
#ifndef GKUTM_TEST_FUZZ_H
#define GKUTM_TEST_FUZZ_H

#include <stdlib.h>
#include <string.h>

#include "../unit/host.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* A copy on the heap, with `extra` zero bytes after it. */
static inline void *copy_of(const uint8_t *data, size_t size, size_t extra)
{
    return memcpy(calloc(size + extra + (size + extra == 0), 1), data, size);
}

#endif
