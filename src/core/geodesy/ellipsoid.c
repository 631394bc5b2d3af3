#include "core/geodesy/ellipsoid.h"

#include "core/geodesy/elementary.h"

#define HORNER(n, c1, c2, c3, c4, c5, c6)                                                          \
    ((n) * ((c1) + (n) * ((c2) + (n) * ((c3) + (n) * ((c4) + (n) * ((c5) + (n) * (c6)))))))

/*
 * The series in the third flattening n are equations (14), (35) and (36) of C. F. F. Karney,
 * "Transverse Mercator with an accuracy of a few nanometers", J. Geodesy 85 (2011).
 */
#define WITH_N(name_, a_, rf, n)                                                                   \
    {                                                                                              \
        .name = (name_), .a = (a_), .b = (a_) * (1 - 1 / (rf)), .inverse_flattening = (rf),        \
        .e2 = (2 - 1 / (rf)) / (rf),                                                               \
        .rectifying_radius =                                                                       \
            (a_) / (1 + (n)) * (1 + HORNER(n, 0, 1. / 4, 0, 1. / 64, 0, 1. / 256)),                \
        .alpha = {HORNER(n, 1. / 2, -2. / 3, 5. / 16, 41. / 180, -127. / 288, 7891. / 37800),      \
                  HORNER(n, 0, 13. / 48, -3. / 5, 557. / 1440, 281. / 630, -1983433. / 1935360),   \
                  HORNER(n, 0, 0, 61. / 240, -103. / 140, 15061. / 26880, 167603. / 181440),       \
                  HORNER(n, 0, 0, 0, 49561. / 161280, -179. / 168, 6601661. / 7257600),            \
                  HORNER(n, 0, 0, 0, 0, 34729. / 80640, -3418889. / 1995840),                      \
                  HORNER(n, 0, 0, 0, 0, 0, 212378941. / 319334400)},                               \
        .beta = {HORNER(n, 1. / 2, -2. / 3, 37. / 96, -1. / 360, -81. / 512, 96199. / 604800),     \
                 HORNER(n, 0, 1. / 48, 1. / 15, -437. / 1440, 46. / 105, -1118711. / 3870720),     \
                 HORNER(n, 0, 0, 17. / 480, -37. / 840, -209. / 4480, 5569. / 90720),              \
                 HORNER(n, 0, 0, 0, 4397. / 161280, -11. / 504, -830251. / 7257600),               \
                 HORNER(n, 0, 0, 0, 0, 4583. / 161280, -108847. / 3991680),                        \
                 HORNER(n, 0, 0, 0, 0, 0, 20648693. / 638668800)},                                 \
    }
#define ELLIPSOID(name, a, rf) WITH_N(name, a, rf, 1 / (2 * (rf)-1))

/* EPSG 7004, 7030 and 7019. */
const GkEllipsoid gk_bessel = ELLIPSOID("bessel", 6377397.155, 299.1528128);
const GkEllipsoid gk_wgs84 = ELLIPSOID("wgs84", 6378137.0, 298.257223563);
const GkEllipsoid gk_grs80 = ELLIPSOID("grs80", 6378137.0, 298.257222101);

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
GkVec gk_to_geodetic(const GkEllipsoid *ellipsoid, GkVec geocentric)
{
    double a = ellipsoid->a;
    double e2 = ellipsoid->e2;
    double axis_ratio = ellipsoid->b / a;
    double from_axis = gk_hypot(geocentric.x, geocentric.y);
    double sine = geocentric.z;
    double cosine = from_axis * (1 - e2);

    for (int step = 0; step < 3; step++) {
        double inverse = 1 / gk_hypot(sine * axis_ratio, cosine);
        double sin_reduced = sine * axis_ratio * inverse;
        double cos_reduced = cosine * inverse;

        sine = geocentric.z + e2 * a / axis_ratio * (sin_reduced * sin_reduced * sin_reduced);
        cosine = from_axis - e2 * a * (cos_reduced * cos_reduced * cos_reduced);
    }
    double length = gk_hypot(sine, cosine);
    double sin_lat = sine / length;
    double height = from_axis * (cosine / length) + geocentric.z * sin_lat -
                    a * sqrt(1 - e2 * sin_lat * sin_lat);

    return (GkVec){gk_atan2(geocentric.y, geocentric.x) * GK_DEG_PER_RAD,
                   gk_atan2(sine, cosine) * GK_DEG_PER_RAD, height};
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
