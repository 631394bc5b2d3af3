/*
 * The transverse Mercator projection, by Krüger's series to the sixth power of the third
 * flattening (Karney 2011, cited in ellipsoid.c).
 *
 * The error is below 10 nm within 3 900 km of the central meridian and below 1 mm out to
 * GK_TMERC_REACH_M. Beyond that the series diverges, and the result is NaN.
 */
#ifndef GKUTM_CORE_GEODESY_TMERC_H
#define GKUTM_CORE_GEODESY_TMERC_H

#include "core/geodesy/ellipsoid.h"

#define GK_TMERC_REACH_M 7.6e6

typedef struct {
    const GkEllipsoid *ellipsoid;
    double meridian_deg, scale, false_easting, false_northing;
} GkTmerc;

typedef struct {
    double scale;
    double convergence_deg; /* the bearing of grid north, clockwise from true north */
} GkDistortion;

/* Both pass z through. */
GkVec gk_project(const GkTmerc *tmerc, GkVec geodetic);
GkVec gk_unproject(const GkTmerc *tmerc, GkVec grid);
void gk_project_group(const GkTmerc *tmerc, GkVec points[GK_GROUP]);

GkDistortion gk_distortion(const GkTmerc *tmerc, GkVec geodetic);

#endif
