/* Files of grids. */
#ifndef GKUTM_FORMATS_GRID_GRID_H
#define GKUTM_FORMATS_GRID_GRID_H

#include "formats/grid/ntv2.h"
#include "formats/grid/ntv2_build.h"
#include "formats/grid/ntv2_datums.h"

#endif
