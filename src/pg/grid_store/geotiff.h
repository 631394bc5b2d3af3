/* Reads a GeoTIFF file in the server, where any allocation may end in an error. */
#ifndef GKUTM_PG_GRID_STORE_GEOTIFF_H
#define GKUTM_PG_GRID_STORE_GEOTIFF_H

#include "pg/call.h"

#include "formats/grid/grid.h"

/* The grid, and much that can be freed with it, is in the current memory context. */
bool gk_read_geotiff(const uint8_t *bytes, size_t length, GkGeotiff *grid, GkGridFault *fault);

#endif
