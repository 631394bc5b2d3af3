/*
 * What the tags of one image say, in PROJ's profile "Geodetic TIFF grids": where its nodes lie, and
 * which of its bands hold the shifts, in which unit. Each image of a file is one subgrid.
 */
#ifndef GKUTM_FORMATS_GRID_GEOTIFF_IMAGE_H
#define GKUTM_FORMATS_GRID_GEOTIFF_IMAGE_H

#include "formats/grid/fault.h"
#include "formats/grid/tiff_memory.h"

#define GK_GEOTIFF_NAME_BYTES 64

/* A shift in arc seconds is (sample * scale + offset) * unit * sign. */
typedef struct {
    int index;
    double scale, offset, unit, sign;
} GkGeotiffBand;

typedef struct {
    uint32_t columns, rows;
    uint16_t band_count, bits, sample_format;
    bool interleaved; /* a block holds all bands, not just one */
    bool tiled;
    uint32_t block_columns, block_rows; /* of a tile or a strip */
    GkBox extent;                       /* of the nodes, in degrees */
    bool north_first;                   /* the first row is the northern one */
    GkGeotiffBand bands[2];             /* to the north, and to the west */
    double no_data;                     /* NaN if there is no such value */
    int source_srid, target_srid;       /* 0 if the file does not say */
    char name[GK_GEOTIFF_NAME_BYTES], parent[GK_GEOTIFF_NAME_BYTES];
} GkGeotiffImage;

/* Describes the current image. It reads no pixel. `before` is NULL for the first image. */
bool gk_geotiff_describe(const GkHost *host, const GkTiff *file, const GkGeotiffImage *before,
                         GkGeotiffImage *image, GkGridFault *fault);

#endif
