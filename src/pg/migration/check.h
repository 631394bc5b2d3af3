/* Reads the arguments of the functions that check or convert one value for a migration. */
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
 *     easting, northing, params, to_srid, gk_zone, height [, from_srid]
 *
 * Views and unfinished migrations store calls with these arguments, so their order is fixed.
 */
bool gk_geometry_input(FunctionCallInfo fcinfo, GkInput *input);
bool gk_numbers_input(FunctionCallInfo fcinfo, GkInput *input);

/* For the overloads that take from_srid after the height. `arguments_after` follow it. */
void gk_read_from_srid(FunctionCallInfo fcinfo, int arguments_after, GkInput *input);

/*
 * A user's own system may be on the global datum, and only have another projection. So with a set
 * that carries such systems, a geometry goes from its SRID to the other, whatever their datums are.
 */
static inline void gk_allow_own_systems(const GkSet *set, GkRequest *request)
{
    if (unlikely(set->params.systems != NULL) && request->from_srid != 0 && request->to_srid != 0 &&
        request->from_srid != request->to_srid)
        request->way = GK_TO_SRID;
}

static inline GkSet *gk_input_set(FunctionCallInfo fcinfo, GkInput *input)
{
    GkSet *set = gk_set_arg(fcinfo, input->params_arg);

    gk_allow_own_systems(set, &input->request);
    return set;
}

/* Tries the conversion, and gives as text why it fails, or NULL. With `strict`, a warning counts
 * too. */
Datum gk_reason(FunctionCallInfo fcinfo, GkInput *input, bool strict);

typedef enum { GK_CONVERTS, GK_CONVERTS_WITH_WARNING, GK_DOES_NOT_CONVERT } GkVerdict;

/*
 * The class of a row: what a plan learns from trying to convert it. It is a bigint that is never
 * stored. All bad rows are of one class, so no table has more than a few.
 */
typedef union {
    int64 key;
    struct {
        unsigned labelled : 1; /* the row has the SRID of its system; else it has none */
        unsigned dimensions : 2;
        unsigned verdict : 2;
        unsigned empty : 1;
        signed system : 21 + 1; /* a GkSystem's code; 0 if it is not known */
        unsigned target : 21;
    } __attribute__((packed));
} GkRowClass;

#endif
