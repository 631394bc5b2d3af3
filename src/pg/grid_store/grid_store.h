/* The grids in the database, and each connection's copies of them. */
#ifndef GKUTM_PG_GRID_STORE_GRID_STORE_H
#define GKUTM_PG_GRID_STORE_GRID_STORE_H

#include "pg/grid_store/blocks.h"
#include "pg/grid_store/cache.h"
#include "pg/grid_store/geotiff.h"
#include "pg/grid_store/triangulation_json.h"

#endif
