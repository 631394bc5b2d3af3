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

/* Where a plane set puts a point of its source plane. z passes through. */
GkVec gk_plane_image(const GkParams *params, GkVec source);
/* The point or, for a difference of two, the difference whose image this is. */
GkVec gk_plane_preimage(const GkParams *params, GkVec target, bool difference);

/* The standard deviation of that image, which is the same in every direction. NaN if not known. */
double gk_plane_sigma(const GkParams *params, GkVec source);

/* As gk_error_ellipse, for a point in the target plane, or in the source plane. */
void gk_plane_ellipse(const GkParams *params, double sigma, double confidence, GkVec centre,
                      bool in_source, double *ring, size_t count);

#endif
