/*
 * A grid of differences between two kinds of height: a geoid, or the offset between two height
 * systems. It is interpolated bilinearly in its finest subgrid, as PROJ's "vgridshift" does it.
 *
 * The difference does not depend on the height, and the position does not change. So the way back
 * subtracts the very number that the way forward added, and needs no iteration.
 */
#ifndef GKUTM_CORE_GRID_HEIGHT_GRID_H
#define GKUTM_CORE_GRID_HEIGHT_GRID_H

#include "core/grid/shift_grid.h"

/* No model with a larger value is accepted. The geoid stays within 110 m of the ellipsoid. */
#define GK_MAX_HEIGHT_OFFSET_M 1000

typedef struct {
    GkBox extent; /* of the nodes, in degrees; it may reach beyond the 180th meridian */
    size_t columns, rows;
    float *nodes; /* metres to add, in rows from the south-west; NaN where there is no data */
    int first_child, next_sibling; /* or GK_NO_SUBGRID */
} GkHeightSubgrid;

typedef struct {
    GkHeightSubgrid *subgrids; /* the first has no parent */
    int subgrid_count;
} GkHeightGrid;

/* What to add to a source height at a place in degrees. NaN where the grid has no data. */
double gk_height_offset_m(const GkHeightGrid *grid, double lon_deg, double lat_deg);

/* The box of all subgrids, written as an area of use. */
GkBox gk_height_grid_area(const GkHeightGrid *grid);

#endif
