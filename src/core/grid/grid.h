/*
 * Models of the shift between two datums that follow the distortion of the old network: grids of
 * shifts, and triangulations. SQL and the manual call both of them grids.
 *
 * A model works in reference systems of its own: a grid in degrees, a triangulation in the two
 * systems that its file names. The chain brings a point there and on to the target.
 *
 * A grid of heights is no such model. It moves no position, and takes no part in the chain.
 */
#ifndef GKUTM_CORE_GRID_GRID_H
#define GKUTM_CORE_GRID_GRID_H

#include "core/grid/height_grid.h"
#include "core/grid/shift_grid.h"
#include "core/grid/triangulation.h"

typedef struct {
    GkGrid grid; /* unused if there is a triangulation */
    const GkTriangulation *triangulation;
} GkModel;

#endif
