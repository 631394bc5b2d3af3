/* The constants of an ellipsoid, and the change between geodetic and geocentric coordinates. */
#include "core/geodesy/ellipsoid.h"

#include "core/geodesy/elementary.h"

/* EPSG 7004, 7030 and 7019. */
const GkEllipsoid gk_bessel = GK_ELLIPSOID("bessel", 6377397.155, 299.1528128);
const GkEllipsoid gk_wgs84 = GK_ELLIPSOID("wgs84", 6378137.0, 298.257223563);
const GkEllipsoid gk_grs80 = GK_ELLIPSOID("grs80", 6378137.0, 298.257222101);

GkVec gk_to_geocentric(const GkEllipsoid *ellipsoid, GkVec geodetic)
{
    GkSinCos lon = gk_sincos_deg(geodetic.x);
    GkSinCos lat = gk_sincos_deg(geodetic.y);
    double prime_vertical = ellipsoid->a / sqrt(1 - ellipsoid->e2 * lat.sin * lat.sin);
    double from_axis = (prime_vertical + geodetic.z) * lat.cos;

    return (GkVec){from_axis * lon.cos, from_axis * lon.sin,
                   (prime_vertical * (1 - ellipsoid->e2) + geodetic.z) * lat.sin};
}

/*
 * Bowring's formula (Survey Review 23, 1976), applied three times to the unnormalised sine and
 * cosine of the latitude, so that the poles and the equator are no special cases. The error is
 * that of rounding, 1e-15 of the radius, from GK_MIN_RADIUS_M outward.
 */
static GK_INLINE void to_geodetic(const GkEllipsoid *ellipsoid, GkVec *points, int count)
{
    double a = ellipsoid->a;
    double e2 = ellipsoid->e2;
    double axis_ratio = ellipsoid->b / a;
    double from_axis[GK_GROUP], z[GK_GROUP], sine[GK_GROUP], cosine[GK_GROUP];

    for (int i = 0; i < count; i++) {
        from_axis[i] = gk_hypot(points[i].x, points[i].y);
        sine[i] = z[i] = points[i].z;
        cosine[i] = from_axis[i] * (1 - e2);
    }
    for (int step = 0; step < 3; step++) {
        for (int i = 0; i < count; i++) {
            double inverse = 1 / gk_hypot(sine[i] * axis_ratio, cosine[i]);
            double sin_reduced = sine[i] * axis_ratio * inverse;
            double cos_reduced = cosine[i] * inverse;

            sine[i] = z[i] + e2 * a / axis_ratio * (sin_reduced * sin_reduced * sin_reduced);
            cosine[i] = from_axis[i] - e2 * a * (cos_reduced * cos_reduced * cos_reduced);
        }
    }
    for (int i = 0; i < count; i++) {
        double length = gk_hypot(sine[i], cosine[i]);
        double sin_lat = sine[i] / length;

        points[i].z = from_axis[i] * (cosine[i] / length) + z[i] * sin_lat -
                      a * sqrt(1 - e2 * sin_lat * sin_lat);
    }
    for (int i = 0; i < count; i++) {
        points[i].x = gk_atan2(points[i].y, points[i].x) * GK_DEG_PER_RAD;
        points[i].y = gk_atan2(sine[i], cosine[i]) * GK_DEG_PER_RAD;
    }
}

GkVec gk_to_geodetic(const GkEllipsoid *ellipsoid, GkVec geocentric)
{
    to_geodetic(ellipsoid, &geocentric, 1);
    return geocentric;
}

void gk_group_to_geodetic(const GkEllipsoid *ellipsoid, GkVec points[GK_GROUP])
{
    to_geodetic(ellipsoid, points, GK_GROUP);
}

GkHorizon gk_horizon(GkVec geodetic)
{
    GkSinCos lon = gk_sincos_deg(geodetic.x);
    GkSinCos lat = gk_sincos_deg(geodetic.y);

    return (GkHorizon){.east = {-lon.sin, lon.cos, 0},
                       .north = {-lat.sin * lon.cos, -lat.sin * lon.sin, lat.cos},
                       .up = {lat.cos * lon.cos, lat.cos * lon.sin, lat.sin}};
}

/* On the unit sphere this is a quadratic; its small root is taken in the form that is stable. */
GkVec gk_meet_ellipsoid(const GkEllipsoid *ellipsoid, GkVec point, GkVec direction)
{
    double a = ellipsoid->a;
    double b = ellipsoid->b;
    GkVec p = {point.x / a, point.y / a, point.z / b};
    GkVec d = {direction.x / a, direction.y / a, direction.z / b};
    double excess = gk_dot(p, p) - 1;
    double along = gk_dot(p, d);
    double distance = -excess / (along + sqrt(along * along - gk_dot(d, d) * excess));

    return gk_add(point, gk_scale(direction, distance));
}
