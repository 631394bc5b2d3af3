/*
 * PROJ's GeoTIFF grids.
 *
 * One of horizontal offsets holds the same nodes as an NTv2 file, so it is rewritten as one. From
 * there on it is stored, used and exported like any other grid.
 *
 * One of heights has no such other form. It is stored as it came, and read again by each connection
 * that uses it. So a file that this reader has once accepted must give the same nodes for good.
 */
#ifndef GKUTM_FORMATS_GRID_GEOTIFF_H
#define GKUTM_FORMATS_GRID_GEOTIFF_H

#include "formats/grid/geotiff_image.h"
#include "formats/grid/ntv2.h"

typedef struct {
    GkGeotiffImage first; /* its kind says which of the other two members is filled */
    GkNtv2 shifts;
    GkHeightGrid heights;
} GkGeotiff;

/* The caller must close `file` in any case, also if the host leaves by longjmp. */
bool gk_geotiff_read(const GkHost *host, GkTiff *file, const uint8_t *bytes, size_t length,
                     GkGeotiff *grid, GkGridFault *fault);

#endif
