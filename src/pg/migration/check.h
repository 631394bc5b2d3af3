/* The conversion of a geometry or of numeric coordinates, as checks and migrations ask for it. */
#ifndef GKUTM_PG_MIGRATION_CHECK_H
#define GKUTM_PG_MIGRATION_CHECK_H

#include "pg/convert/convert.h"

/* A private copy of a function's first arguments. It points into itself: do not move it. */
typedef struct {
    GkGeometryCopy copy;
    double xyz[3];
    GkRun run;
    GkShape shape;
    GkRequest request;
    GkMessage fault; /* its message is NULL unless the arguments cannot be converted at all */
    int params_arg;
    int dimensions; /* 2 for Z, plus 1 for M */
} GkInput;

/*
 * Both ask for the way to the global datum, never raise, and are false for a NULL value.
 *
 *     geom, params, to_srid, gk_zone, ellipsoidal_z
 *     easting, northing, params, to_srid, gk_zone, height
 */
bool gk_geometry_input(FunctionCallInfo fcinfo, GkInput *input);
bool gk_numbers_input(FunctionCallInfo fcinfo, GkInput *input);

typedef enum { GK_CLEAN, GK_DOUBTFUL, GK_BAD } GkVerdict;

/*
 * What a plan learns from a row, as a bigint that is never stored. All bad rows give the same one,
 * so that no table has more than a few.
 */
typedef union {
    int64 key;
    struct {
        unsigned srid : 21; /* the row's own; 0 for numbers */
        unsigned dimensions : 2;
        unsigned verdict : 2;
        unsigned empty : 1;
        signed system : 16 + 1; /* a GkSystem's code; 0 if it is not known */
        uint16 target;
    } __attribute__((packed));
} GkSurvey;

#endif
