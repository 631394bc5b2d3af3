/*
 * The least-squares fit of a Helmert set.
 *
 * About the centroid C the model X' = X + t + s (X - C) + (X - C) x q, with q = (1 + s) r, is
 * linear and exact. Its equations go through Givens rotations, so no normal matrix is formed.
 *
 * A point without heights gives two equations, east and north. Such points say next to nothing
 * about the height and the two tilts of the local ellipsoid. Three weak assumptions stand in for
 * them, and weigh less the better the points agree. The degrees of freedom are the equations less
 * the trace of the hat matrix, which keeps the unit error unbiased.
 */
#ifndef GKUTM_CORE_FIT_ADJUSTMENT_H
#define GKUTM_CORE_FIT_ADJUSTMENT_H

#include "core/sets/sets.h"

typedef struct {
    GkVec source, target; /* geocentric, on their ellipsoids if they have no height; or plane */
    double sigma;         /* of each coordinate, up to a common factor */
    bool with_height;
} GkControlPoint;

typedef struct {
    GkControlPoint *points;
    size_t count;
    GkDatumId local, global;
} GkControl;

typedef enum {
    GK_FIT_OK,
    GK_FIT_TOO_FEW,
    GK_FIT_COINCIDENT,
    GK_FIT_COLLINEAR,
    GK_FIT_MIRRORED
} GkFitStatus;

/* A little above the rounding of geocentric coordinates. No fit claims a smaller error. */
#define GK_LEAST_ERROR_M 1e-8
/* Points that are nearer to each other than this are at one place. */
#define GK_LEAST_WIDTH_M 0.01

/* What every model needs to know about its points first. */
typedef struct {
    GkVec source, target; /* the weighted centroids */
    double typical_sigma; /* with this for every point, the weights would have the same sum */
} GkCentroids;

GkCentroids gk_centroids(const GkControl *control);

/* Checks that the sources, or the targets, span an area when they are seen along `up`. */
GkFitStatus gk_check_spread(const GkControl *control, bool target, GkVec up);

/* One order for the same points, so that their fit has the same bits. */
int gk_compare_control_points(const void *a, const void *b);

/*
 * A coordinate frame set with all that the fit can tell, but without name. `centred` asks for the
 * Molodensky-Badekas form. The points must be sorted.
 */
GkFitStatus gk_fit(const GkHost *host, const GkControl *control, bool centred, GkParams *params);

#endif
