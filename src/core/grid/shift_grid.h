/*
 * A grid of latitude and longitude shifts, interpolated bilinearly in its finest subgrid, as NTv2
 * defines it and PROJ does it.
 *
 * The nodes stay in the bytes of a little-endian NTv2 file in arc seconds. That file is cut into
 * blocks, which the host supplies when they are first needed, so a connection holds only the part
 * of a large grid that it uses.
 *
 * The functions here define the result for every point. fastpath/kernel_grid.h repeats their
 * arithmetic on vectors, operation by operation: a change here must be made there too.
 */
#ifndef GKUTM_CORE_GRID_SHIFT_GRID_H
#define GKUTM_CORE_GRID_SHIFT_GRID_H

#include <string.h>

#include "core/base.h"

/* A node is four floats: the shifts to the north and to the west, and their accuracies. */
#define GK_GRID_RECORD_BYTES 16
/* Stored grids are cut to this size. */
#define GK_GRID_BLOCK_BYTES 65536
#define GK_GRID_BLOCK_RECORDS (GK_GRID_BLOCK_BYTES / GK_GRID_RECORD_BYTES)
#define GK_NO_SUBGRID (-1)
/* A point on the edge stays inside after a projection there and back, rounded to 0.1 mm. */
#define GK_GRID_EDGE_SLACK_DEG 2e-9
/* No model with a larger shift is accepted. Those of real datums stay below 30. */
#define GK_GRID_MAX_SHIFT_ARCSEC 180
/* NTv2 has no mark for a node without data. Ours is no shift, and this for its accuracy. */
#define GK_GRID_NO_DATA_ACCURACY (-32768)

/* A step this small ends the way back; so does a small one after which the next would be. */
#define GK_GRID_CONVERGED_DEG 1e-13
#define GK_GRID_SMALL_STEP_DEG 2e-10

typedef struct {
    GkBox extent; /* degrees, east positive */
    /* The south-east node is the first. Columns count westward, so their factor is negative. */
    double origin_deg[2], cells_per_deg[2], cells[2];
    int columns, rows;
    size_t first_node; /* the record of the south-east node */
    int first_child, next_sibling;
} GkSubgrid;

typedef struct GkGrid {
    GkSubgrid *subgrids;
    int subgrid_count, first_root;
    const uint8_t **blocks; /* NULL where not yet fetched */
    const uint8_t *(*fetch)(const struct GkGrid *grid, size_t block);
} GkGrid;

static inline const uint8_t *gk_grid_record(const GkGrid *grid, size_t record)
{
    size_t block = record / GK_GRID_BLOCK_RECORDS;

    if (grid->blocks[block] == NULL)
        grid->blocks[block] = grid->fetch(grid, block);
    return grid->blocks[block] + record * GK_GRID_RECORD_BYTES % GK_GRID_BLOCK_BYTES;
}

/* One of the four floats of a node. */
static inline float gk_node_value(const uint8_t *node, size_t index)
{
    const uint8_t *bytes = node + 4 * index;
    uint32_t bits =
        bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    float value;

    memcpy(&value, &bits, sizeof value);
    return value;
}

/*
 * Both move (longitude, latitude) in place, or return false where the grid has no data. The way
 * back is right to about GK_GRID_CONVERGED_DEG, which is 10 nm.
 */
bool gk_grid_forward(const GkGrid *grid, double *lonlat);
bool gk_grid_inverse(const GkGrid *grid, double *lonlat);

/* The subgrid that counts all over a box of degrees. NULL if there is no such single one. */
const GkSubgrid *gk_grid_subgrid_over(const GkGrid *grid, const GkBox *box);

/* A place where the grid has data, if possible in its middle. False if it has none. */
bool gk_grid_sample(const GkHost *host, const GkGrid *grid, double *lonlat);

#endif
