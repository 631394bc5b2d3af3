/*
 * Settles between which datums a loaded file leads, from what the file says and from the arguments
 * source_datum and target_datum.
 */
#ifndef GKUTM_PG_GRID_DATUMS_H
#define GKUTM_PG_GRID_DATUMS_H

#include "pg/call.h"

#include "formats/grid/grid.h"

/* What a file says about its two sides. */
typedef struct {
    GkNtv2Datum from, to;
    const char *detail; /* the same as a sentence */
    GkBox extent;       /* in degrees */
} GkFileDatums;

/* Sets the datums and the direction. The two arguments begin at `first_arg`. */
void gk_settle_datums(FunctionCallInfo fcinfo, int first_arg, const GkFileDatums *file,
                      GkParams *params);

/* For a height model, whose nodes lie in the system `srid`: sets both datums to that one's. */
void gk_settle_node_datum(FunctionCallInfo fcinfo, int first_arg, int srid, GkParams *params);

#endif
