/* Ellipsoids, and the change between geodetic and geocentric coordinates. */
#ifndef GKUTM_CORE_GEODESY_ELLIPSOID_H
#define GKUTM_CORE_GEODESY_ELLIPSOID_H

#include "core/base.h"

#define GK_KRUEGER_ORDER 6

typedef struct {
    const char *name;
    double a, b, inverse_flattening, e2;
    /* Krüger's series: the rectifying radius, and the coefficients to and from the plane. */
    double rectifying_radius;
    double alpha[GK_KRUEGER_ORDER], beta[GK_KRUEGER_ORDER];
} GkEllipsoid;

extern const GkEllipsoid gk_bessel, gk_wgs84, gk_grs80;

/* The directions of the local horizon, as geocentric unit vectors. */
typedef struct {
    GkVec east, north, up;
} GkHorizon;

/* Nearer to the Earth's centre than this, gk_to_geodetic does not keep its error bound. */
#define GK_MIN_RADIUS_M 1e6

GkVec gk_to_geocentric(const GkEllipsoid *ellipsoid, GkVec geodetic);
GkVec gk_to_geodetic(const GkEllipsoid *ellipsoid, GkVec geocentric);
GkHorizon gk_horizon(GkVec geodetic);

/* Where the line through `point` along `direction` meets the ellipsoid, on the near side. */
GkVec gk_meet_ellipsoid(const GkEllipsoid *ellipsoid, GkVec point, GkVec direction);

#endif
