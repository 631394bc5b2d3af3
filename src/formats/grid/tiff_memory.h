/*
 * libtiff on bytes in memory.
 *
 * PROJ and GDAL use the same library in the same process, so its global settings are left alone.
 * Its messages go into the handle and never to standard error. It allocates with malloc, so the
 * size of its allocations is capped, and the caller must close the handle even after a longjmp.
 */
#ifndef GKUTM_FORMATS_GRID_TIFF_MEMORY_H
#define GKUTM_FORMATS_GRID_TIFF_MEMORY_H

#include "core/base.h"

typedef struct {
    struct tiff *tiff; /* NULL while it is not open */
    const uint8_t *bytes;
    uint64_t length, position;
    char error[160]; /* libtiff's first error */
} GkTiff;

/* Whether the bytes begin as a TIFF or BigTIFF file does. */
bool gk_is_tiff(const uint8_t *bytes, size_t length);

bool gk_tiff_open(GkTiff *file, const uint8_t *bytes, size_t length);
/* Does nothing to a handle that is zeroed, or closed already. */
void gk_tiff_close(GkTiff *file);

/*
 * The values of a GeoTIFF or GDAL tag in the current image, if it is there and has this TIFF type.
 * They belong to libtiff, and last until the next image is read.
 */
const void *gk_tiff_tag(const GkTiff *file, uint32_t tag, int type, size_t *count);

#endif
