/* The files of grids, triangulations and height models: NTv2, GeoTIFF and JSON. */
#ifndef GKUTM_FORMATS_GRID_GRID_H
#define GKUTM_FORMATS_GRID_GRID_H

#include "formats/grid/geotiff.h"
#include "formats/grid/ntv2.h"
#include "formats/grid/ntv2_build.h"
#include "formats/grid/ntv2_datums.h"
#include "formats/grid/triangulation_file.h"

#endif
