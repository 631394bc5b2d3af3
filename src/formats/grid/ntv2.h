/*
 * NTv2 grid files. Every file is brought to one normal form, which is stored, hashed and exported:
 * binary, little-endian, in arc seconds, with each subgrid after its parent.
 */
#ifndef GKUTM_FORMATS_GRID_NTV2_H
#define GKUTM_FORMATS_GRID_NTV2_H

#include "formats/grid/ntv2_header.h"

/* This many free bytes precede a normal form, for a header of the host's. */
#define GK_NTV2_HEADROOM 4

typedef struct {
    uint8_t *bytes;
    size_t length;
    GkNtv2Overview overview;
    GkBox extent;      /* of all subgrids; degrees, east positive */
    size_t zero_nodes; /* those without any shift */
} GkNtv2;

/* Checks a binary file of either byte order, or a text file, and makes its normal form. */
bool gk_ntv2_normalise(const GkHost *host, const uint8_t *bytes, size_t length, GkNtv2 *normal,
                       GkGridFault *fault);

/* Finds the subgrids of a normal form, given `grid->blocks` and `grid->fetch`. It reads no node. */
bool gk_ntv2_open(const GkHost *host, GkGrid *grid, size_t length, GkGridFault *fault);

/* A grid, not yet open, whose blocks are these bytes. */
GkGrid gk_ntv2_in_memory(const GkHost *host, const uint8_t *bytes, size_t length);

#endif
