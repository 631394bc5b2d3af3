/* Why a conversion is refused, with the facts that a message needs. */
#ifndef GKUTM_CORE_CONVERT_PROBLEM_H
#define GKUTM_CORE_CONVERT_PROBLEM_H

#include "core/registry/registry.h"

typedef enum {
    GK_OK,
    /* Converted, with a warning. */
    GK_OTHER_READING, /* the bare numbers would fit a second system too */
    GK_NEAR_ORIGIN,   /* the numbers could be degrees, but the system is used at its origin */
    GK_NEAR_AREA, /* outside the set's country, or more than GK_WARNING_DISTANCE_M outside its area
                   */
    /* A vertex is at fault. */
    GK_NOT_FINITE,
    GK_DEGREES_FOR_METRES,
    GK_METRES_FOR_DEGREES,
    GK_LOOKS_CONVERTED,
    GK_NO_PREFIX,
    GK_UNKNOWN_PREFIX,
    GK_WRONG_PREFIX,
    GK_OUT_OF_RANGE,
    GK_OUTSIDE_AREA,
    GK_ZONE_CONFLICT,
    GK_NO_UTM_ZONE,
    GK_TWO_READINGS,
    GK_BAD_HEIGHT,
    GK_OUTSIDE_GRID,
    GK_BEYOND_TARGET,
    /* The request is at fault. */
    GK_UNKNOWN_SRID,
    GK_ALREADY_CONVERTED,
    GK_WRONG_DATUM,
    GK_OTHER_PLANE, /* a plane set was asked for a system that is not one of its two */
    GK_HEIGHT_MODEL,
    GK_UNKNOWN_ZONE,
    GK_MISSING_GRID,
    GK_CACHE_EXHAUSTED,
} GkStatus;

typedef struct {
    GkStatus status;
    GkVec point;    /* the offending vertex, as given */
    GkVec geodetic; /* the same in degrees, for the statuses about the area */
    double distance_m;
    const char *country; /* the distance counts from its outline, not from the area; or NULL */
    int code;            /* the system concerned, or 0 */
    int other_code;      /* of a second reading */
    int source_code;     /* for GK_WRONG_DATUM: the system of `point`, or 0 if there is no vertex */
    GkDatumId datum;     /* the datum concerned */
    int zone;            /* the zone argument concerned */
    bool set_area;       /* the area concerned is the set's, not the datum's */
    bool swapped;        /* with x and y exchanged the vertex would be plausible */
} GkProblem;

static inline bool gk_refused(GkStatus status)
{
    return status > GK_NEAR_AREA;
}

#endif
