/* How the errors of a set's parameters carry over to a transformed point, to first order. */
#ifndef GKUTM_CORE_SETS_ERROR_PROPAGATION_H
#define GKUTM_CORE_SETS_ERROR_PROPAGATION_H

#include "core/sets/params.h"

typedef struct {
    GkVec geocentric;
    GkVec horizon; /* east, north, up */
    double semi_major, semi_minor;
    double azimuth_deg; /* of the major axis, clockwise from true north, 0 to 180 */
} GkSigma;

/* Whether the set has a covariance or standard deviations. */
bool gk_has_sigma(const GkParams *params);

/* For a geocentric point on the local datum. A covariance goes before standard deviations. */
GkSigma gk_sigma(const GkParams *params, GkVec local);

/* The same as a matrix in east, north and up. */
void gk_horizon_covariance(const GkParams *params, GkVec local, double covariance[3][3]);

/* A closed ring of `count` vertices (x, y) about `centre`, in the same system. */
void gk_error_ellipse(const GkSigma *sigma, double confidence, const GkSystem *system, GkVec centre,
                      double *ring, size_t count);

#endif
