/*
 * A grid of latitude and longitude shifts, interpolated bilinearly in its finest subgrid.
 *
 * The nodes stay in the bytes of a little-endian NTv2 file in arc seconds. That file is cut into
 * blocks, which the host supplies when they are first needed.
 */
#ifndef GKUTM_CORE_GRID_GRID_H
#define GKUTM_CORE_GRID_GRID_H

#include "core/base.h"

#define GK_GRID_RECORD_BYTES 16
/* Stored grids are cut to this size. */
#define GK_GRID_BLOCK_BYTES 65536
#define GK_NO_SUBGRID (-1)
/* No grid with a larger shift is accepted. Those of the Bessel datums stay below 30. */
#define GK_GRID_MAX_SHIFT_ARCSEC 180

typedef struct {
    GkBox extent; /* degrees, east positive */
    double columns_per_deg, rows_per_deg;
    int columns, rows;
    size_t first_node; /* the record of the south-east node; rows run west, then north */
    int first_child, next_sibling;
} GkSubgrid;

typedef struct GkGrid {
    GkSubgrid *subgrids;
    int first_root;
    const uint8_t **blocks; /* NULL where not yet fetched */
    const uint8_t *(*fetch)(const struct GkGrid *grid, size_t block);
} GkGrid;

static inline const uint8_t *gk_grid_record(const GkGrid *grid, size_t record)
{
    size_t block = record / (GK_GRID_BLOCK_BYTES / GK_GRID_RECORD_BYTES);

    if (grid->blocks[block] == NULL)
        grid->blocks[block] = grid->fetch(grid, block);
    return grid->blocks[block] + record * GK_GRID_RECORD_BYTES % GK_GRID_BLOCK_BYTES;
}

/* Both move (longitude, latitude) in place, or return false where the grid has no data. */
bool gk_grid_forward(const GkGrid *grid, double *lonlat);
bool gk_grid_inverse(const GkGrid *grid, double *lonlat);

#endif
