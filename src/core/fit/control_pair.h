/*
 * A control point as a user gives it: once on a local datum, once on the global one.
 *
 * The national set of its datum takes the one to within metres of the other. Where it does so only
 * with the columns or the axes exchanged, the pair is read that way, and says so.
 */
#ifndef GKUTM_CORE_FIT_CONTROL_PAIR_H
#define GKUTM_CORE_FIT_CONTROL_PAIR_H

#include "core/convert/convert.h"
#include "core/fit/adjustment.h"

/* Farther apart than this, after the national set, two points are not the same. */
#define GK_PAIR_REACH_M 3000.0

enum {
    GK_SWAPPED_SOURCE_AXES = 1,
    GK_SWAPPED_TARGET_AXES = 2,
    GK_SWAPPED_COLUMNS = 4,
    GK_SWAPPED_VALUES = 8, /* the coordinates are in each other's column, the SRIDs are not */
};

typedef struct {
    GkSystem local, global;
    int global_srid;                 /* as given */
    GkVec local_point;               /* in its own system */
    GkVec source, target;            /* degrees; the height is 0 where none counts */
    bool source_height, with_height; /* the source has one; both have one */
    unsigned swaps;
    double misfit_m;
} GkPair;

typedef enum {
    GK_PAIR_OK,
    GK_PAIR_BAD_POINT, /* see the problem */
    GK_PAIR_ONE_SIDE,  /* both points are local, or both global */
    GK_PAIR_SOURCE_NEEDS_SRID,
    GK_PAIR_TARGET_NEEDS_SRID,
} GkPairStatus;

/* With SRID 0 a local point's prefix tells its zone, and a global one is UTM. Z is ellipsoidal. */
GkPairStatus gk_read_pair_with(const GkParams *set, GkPoint source, GkPoint target, GkPair *pair,
                               GkProblem *problem);

/* The same for points in the registry's systems, which need no set to carry their definitions. */
static inline GkPairStatus gk_read_pair(GkPoint source, GkPoint target, GkPair *pair,
                                        GkProblem *problem)
{
    return gk_read_pair_with(NULL, source, target, pair, problem);
}

GkControlPoint gk_control_point(const GkPair *pair, double sigma);

/* The swaps that two geocentric points suggest, and how far apart they are as given. */
unsigned gk_geocentric_swaps(GkVec source, GkVec target, double *misfit_m);

#endif
