/*
 * PROJ's GeoTIFF grids of horizontal offsets. They hold the same nodes as an NTv2 file, so they are
 * rewritten as one. From there on they are stored, used and exported like any other grid.
 */
#ifndef GKUTM_FORMATS_GRID_GEOTIFF_H
#define GKUTM_FORMATS_GRID_GEOTIFF_H

#include "formats/grid/ntv2.h"
#include "formats/grid/tiff_memory.h"

/*
 * `srids` become the EPSG codes of the file's source and target, or 0. The caller must close `file`
 * in any case, also if the host leaves by longjmp.
 */
bool gk_geotiff_normalise(const GkHost *host, GkTiff *file, const uint8_t *bytes, size_t length,
                          GkNtv2 *normal, int srids[2], GkGridFault *fault);

#endif
