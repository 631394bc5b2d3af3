/* The images of a GeoTIFF grid as nested subgrids, and the values of their nodes. */
#ifndef GKUTM_FORMATS_GRID_GEOTIFF_READER_H
#define GKUTM_FORMATS_GRID_GEOTIFF_READER_H

#include "formats/grid/geotiff_image.h"

typedef struct {
    GkGeotiffImage image;
    uint64_t directory; /* the offset of its tags in the file */
    int parent;         /* an earlier subgrid, or GK_NO_SUBGRID */
} GkGeotiffSubgrid;

typedef struct {
    const GkHost *host;
    GkTiff *file;
    GkGridFault *fault;
    GkGeotiffSubgrid **subgrids;
    int count;
    double ntv2_bytes;    /* what the nodes take as an NTv2 file; it limits grids of heights too */
    double decoded_bytes; /* what the pixels take */
    void *blocks[2];      /* room for the largest tile or strip of each band that is used */
} GkGeotiffReader;

/* Reads the tags of all images, given the first three members. The others must be zero. */
bool gk_geotiff_open(GkGeotiffReader *reader, const uint8_t *bytes, size_t length);

/* Takes one node, counted from the south-west. `values` has one for each band used, or NaN. */
typedef void GkPutNode(void *nodes, const GkGeotiffImage *image, size_t column, size_t row,
                       const double *values);

/* Gives each node of one subgrid to `put`. */
bool gk_geotiff_read_nodes(const GkGeotiffReader *reader, int index, GkPutNode *put, void *nodes);

#endif
