/*
 * The grids that this connection has open. A block is read when a point first needs it, and is
 * kept for later statements. Blocks of other grids make room once those hold more than 64 MB. A
 * triangulation or a height model is read as a whole.
 */
#ifndef GKUTM_PG_GRID_STORE_CACHE_H
#define GKUTM_PG_GRID_STORE_CACHE_H

#include "pg/call.h"

#include "core/grid/grid.h"

/*
 * NULL if the database has no such grid, and an error if it is of the other kind. It lasts until
 * gk_close_unused_grids.
 */
const GkModel *gk_open_grid(const char *hash);
const GkHeightGrid *gk_open_height_grid(const char *hash);

/* When nothing points to any grid: closes those that were not asked for since the last call. */
void gk_close_unused_grids(void);

#endif
