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

#define GK_HORNER(n, c1, c2, c3, c4, c5, c6)                                                       \
    ((n) * ((c1) + (n) * ((c2) + (n) * ((c3) + (n) * ((c4) + (n) * ((c5) + (n) * (c6)))))))

/*
 * The series in the third flattening n are equations (14), (35) and (36) of C. F. F. Karney,
 * "Transverse Mercator with an accuracy of a few nanometers", J. Geodesy 85 (2011).
 */
/* clang-format off */
#define GK_ELLIPSOID_OF_N(name_, a_, rf, n)                                                        \
    {                                                                                              \
        .name = (name_), .a = (a_), .b = (a_) * (1 - 1 / (rf)), .inverse_flattening = (rf),        \
        .e2 = (2 - 1 / (rf)) / (rf),                                                               \
        .rectifying_radius =                                                                       \
            (a_) / (1 + (n)) * (1 + GK_HORNER(n, 0, 1. / 4, 0, 1. / 64, 0, 1. / 256)),             \
        .alpha = {GK_HORNER(n, 1. / 2, -2. / 3, 5. / 16, 41. / 180, -127. / 288, 7891. / 37800),   \
                  GK_HORNER(n, 0, 13. / 48, -3. / 5, 557. / 1440, 281. / 630,                      \
                            -1983433. / 1935360),                                                  \
                  GK_HORNER(n, 0, 0, 61. / 240, -103. / 140, 15061. / 26880, 167603. / 181440),    \
                  GK_HORNER(n, 0, 0, 0, 49561. / 161280, -179. / 168, 6601661. / 7257600),         \
                  GK_HORNER(n, 0, 0, 0, 0, 34729. / 80640, -3418889. / 1995840),                   \
                  GK_HORNER(n, 0, 0, 0, 0, 0, 212378941. / 319334400)},                            \
        .beta = {GK_HORNER(n, 1. / 2, -2. / 3, 37. / 96, -1. / 360, -81. / 512, 96199. / 604800),  \
                 GK_HORNER(n, 0, 1. / 48, 1. / 15, -437. / 1440, 46. / 105, -1118711. / 3870720),  \
                 GK_HORNER(n, 0, 0, 17. / 480, -37. / 840, -209. / 4480, 5569. / 90720),           \
                 GK_HORNER(n, 0, 0, 0, 4397. / 161280, -11. / 504, -830251. / 7257600),            \
                 GK_HORNER(n, 0, 0, 0, 0, 4583. / 161280, -108847. / 3991680),                     \
                 GK_HORNER(n, 0, 0, 0, 0, 0, 20648693. / 638668800)},                              \
    }

/* The initialiser of an ellipsoid with this semi-major axis and inverse flattening. */
#define GK_ELLIPSOID(name, a, rf)                                                                  \
    GK_ELLIPSOID_OF_N(name, (double)(a), (double)(rf), 1 / (2.0 * (rf) - 1))
/* clang-format on */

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

/*
 * Within one point every operation waits for the last. A function that takes a group of points goes
 * through them step by step, so that the CPU works on several at once. The bits are the same.
 */
#define GK_GROUP 12
void gk_group_to_geodetic(const GkEllipsoid *ellipsoid, GkVec points[GK_GROUP]);

/* Where the line through `point` along `direction` meets the ellipsoid, on the near side. */
GkVec gk_meet_ellipsoid(const GkEllipsoid *ellipsoid, GkVec point, GkVec direction);

#endif
