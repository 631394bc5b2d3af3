/* A chain as a PROJ pipeline: easting before northing, longitude before latitude, in degrees. */
#ifndef GKUTM_FORMATS_PIPELINE_H
#define GKUTM_FORMATS_PIPELINE_H

#include "core/chain/chain.h"
#include "formats/buffer.h"

#define GK_PIPELINE_BYTES 2048

/* With `gdal_axes` both ends have the order that GDAL gives them instead. */
void gk_pipeline_format(const GkChain *chain, const GkParams *params, bool gdal_axes,
                        GkBuffer *out);

/* The same for a plane set, from one of its two systems to the other. */
void gk_plane_pipeline_format(const GkParams *params, const GkSystem *from, const GkSystem *to,
                              bool gdal_axes, GkBuffer *out);

#endif
