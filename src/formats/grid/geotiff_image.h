/*
 * What the tags of one image say, in PROJ's profile "Geodetic TIFF grids": where its nodes lie, and
 * which of its bands hold the offsets, in which unit. Each image of a file is one subgrid.
 */
#ifndef GKUTM_FORMATS_GRID_GEOTIFF_IMAGE_H
#define GKUTM_FORMATS_GRID_GEOTIFF_IMAGE_H

#include "formats/grid/fault.h"
#include "formats/grid/tiff_memory.h"

#define GK_GEOTIFF_NAME_BYTES 64

typedef enum { GK_GEOTIFF_SHIFTS, GK_GEOTIFF_GEOID, GK_GEOTIFF_HEIGHT_OFFSET } GkGeotiffKind;

/* An offset in arc seconds, or in metres, is (sample * scale + offset) * unit * sign. */
typedef struct {
    int index;
    double scale, offset, unit, sign;
} GkGeotiffBand;

typedef struct {
    GkGeotiffKind kind;
    uint32_t columns, rows;
    uint16_t band_count, bits, sample_format;
    bool interleaved; /* a block holds all bands, not just one */
    bool tiled;
    uint32_t block_columns, block_rows; /* of a tile or a strip */
    GkBox extent;                       /* of the nodes, in degrees */
    bool north_first;                   /* the first row is the northern one */
    GkGeotiffBand bands[2]; /* to the north and to the west; or only one, to add to a height */
    double no_data;         /* NaN if there is no such value */
    /* EPSG codes, or 0 if the file does not say. In a grid of shifts the first two are equal. */
    int node_srid, source_srid, target_srid;
    char name[GK_GEOTIFF_NAME_BYTES], parent[GK_GEOTIFF_NAME_BYTES];
} GkGeotiffImage;

static inline int gk_geotiff_used_bands(const GkGeotiffImage *image)
{
    return image->kind == GK_GEOTIFF_SHIFTS ? 2 : 1;
}

/* Describes the current image. It reads no pixel. `before` is NULL for the first image. */
bool gk_geotiff_describe(const GkHost *host, const GkTiff *file, const GkGeotiffImage *before,
                         GkGeotiffImage *image, GkGridFault *fault);

#endif
