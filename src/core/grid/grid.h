/*
 * Models of the shift between two datums that follow the distortion of the old network: grids of
 * shifts, and triangulations. SQL and the manual call both of them grids.
 *
 * A model works in reference systems of its own: a grid in degrees, a triangulation in the two
 * systems that its file names. The chain brings a point there and on to the target.
 */
#ifndef GKUTM_CORE_GRID_GRID_H
#define GKUTM_CORE_GRID_GRID_H

#include "core/grid/shift_grid.h"
#include "core/grid/triangulation.h"

typedef struct {
    GkGrid grid; /* unused if there is a triangulation */
    const GkTriangulation *triangulation;
} GkModel;

#endif
