/* The transverse Mercator projection and its inverse. */
#include "core/geodesy/tmerc.h"

#include "core/geodesy/elementary.h"

typedef struct {
    double re, im;
} Complex;

/* A point of the transverse Mercator projection of the conformal sphere: xi north, eta east. */
typedef struct {
    double sin_xi, cos_xi, sinh_eta, cosh_eta;
    double scale;
} Spherical;

static inline Complex multiply(Complex a, Complex b)
{
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Sine and cosine of 2 (xi + i eta). */
static inline void double_angle(const Spherical *p, Complex *sine, Complex *cosine)
{
    double s = 2 * p->sin_xi * p->cos_xi;
    double c = (p->cos_xi - p->sin_xi) * (p->cos_xi + p->sin_xi);
    double sh = 2 * p->sinh_eta * p->cosh_eta;
    double ch = 1 + 2 * p->sinh_eta * p->sinh_eta;

    *sine = (Complex){s * ch, c * sh};
    *cosine = (Complex){c * ch, -s * sh};
}

/* Clenshaw's recurrence for a series in the multiples of an angle; returns its last two terms. */
static inline void clenshaw(const double *coefficients, Complex cosine, Complex *b1, Complex *b2)
{
    Complex twice = {2 * cosine.re, 2 * cosine.im};

    *b1 = *b2 = (Complex){0, 0};
#pragma GCC unroll 6
    for (int j = GK_KRUEGER_ORDER - 1; j >= 0; j--) {
        Complex next = multiply(twice, *b1);

        next.re += coefficients[j] - b2->re;
        next.im -= b2->im;
        *b2 = *b1;
        *b1 = next;
    }
}

/* The sum of coefficients[j - 1] sin(2 j (xi + i eta)). */
static GK_INLINE Complex sine_series(const double *coefficients, const Spherical *p)
{
    Complex sine, cosine, b1, b2;

    double_angle(p, &sine, &cosine);
    clenshaw(coefficients, cosine, &b1, &b2);
    return multiply(sine, b1);
}

/* tan(conformal latitude) * cos(latitude), which stays finite at the poles. */
static GK_INLINE double conformal(double e2, double sin_lat)
{
    double z = e2 * sin_lat * sin_lat;
    /* e atanh(e sin_lat), and its sinh. z < 0.007, so the terms left out are below 1e-18. */
    double w =
        e2 * sin_lat *
        (1 +
         z * (1. / 3 + z * (1. / 5 + z * (1. / 7 + z * (1. / 9 + z * (1. / 11 + z * (1. / 13)))))));
    double sigma = w + w * w * w * (1. / 6 + w * w * (1. / 120));

    return sin_lat * sqrt(1 + sigma * sigma) - sigma;
}

static GK_INLINE void to_sphere(const GkTmerc *tmerc, const GkVec *geodetic, Spherical *p,
                                int count)
{
    double e2 = tmerc->ellipsoid->e2;
    GkSinCos lon[GK_GROUP], lat[GK_GROUP];
    double north[GK_GROUP];

    for (int i = 0; i < count; i++) {
        lon[i] = gk_sincos_deg(geodetic[i].x - tmerc->meridian_deg);
        lat[i] = gk_sincos_deg(geodetic[i].y);
    }
    for (int i = 0; i < count; i++)
        north[i] = conformal(e2, lat[i].sin);
    for (int i = 0; i < count; i++) {
        double radius = gk_hypot(north[i], lat[i].cos * lon[i].cos);
        double sinh_eta = lat[i].cos * lon[i].sin / radius;

        p[i] = (Spherical){north[i] / radius, lat[i].cos * lon[i].cos / radius, sinh_eta,
                           gk_hypot(1, sinh_eta), sqrt(1 - e2 * lat[i].sin * lat[i].sin) / radius};
    }
}

static GK_INLINE void project(const GkTmerc *tmerc, GkVec *points, int count)
{
    double radius = tmerc->scale * tmerc->ellipsoid->rectifying_radius;
    double xi[GK_GROUP], eta[GK_GROUP];
    Spherical p[GK_GROUP];
    Complex sum[GK_GROUP];

    to_sphere(tmerc, points, p, count);
    for (int i = 0; i < count; i++)
        eta[i] = gk_asinh(p[i].sinh_eta);
    for (int i = 0; i < count; i++)
        xi[i] = gk_atan2(p[i].sin_xi, p[i].cos_xi);
    for (int i = 0; i < count; i++)
        sum[i] = sine_series(tmerc->ellipsoid->alpha, &p[i]);
    for (int i = 0; i < count; i++) {
        bool reached = fabs(eta[i]) * radius <= GK_TMERC_REACH_M;

        points[i].x = reached ? tmerc->false_easting + radius * (eta[i] + sum[i].im) : NAN;
        points[i].y = reached ? tmerc->false_northing + radius * (xi[i] + sum[i].re) : NAN;
    }
}

GkVec gk_project(const GkTmerc *tmerc, GkVec geodetic)
{
    project(tmerc, &geodetic, 1);
    return geodetic;
}

void gk_project_group(const GkTmerc *tmerc, GkVec points[GK_GROUP])
{
    project(tmerc, points, GK_GROUP);
}

static Spherical spherical_at(double xi, double eta)
{
    GkSinCos north = gk_sincos(xi);
    double sinh_eta = gk_sinh(eta);

    return (Spherical){north.sin, north.cos, sinh_eta, gk_hypot(1, sinh_eta), 0};
}

/* Two Newton steps from a start that is right to e^4 reach the last bit. */
static double tan_latitude(double e2, double tan_conformal)
{
    double tau = tan_conformal / (1 - e2);

    for (int step = 0; step < 2; step++) {
        double secant = gk_hypot(1, tau);
        double guess = conformal(e2, tau / secant) * secant;

        tau += (tan_conformal - guess) * (1 + (1 - e2) * tau * tau) /
               ((1 - e2) * secant * gk_hypot(1, guess));
    }
    return tau;
}

GkVec gk_unproject(const GkTmerc *tmerc, GkVec grid)
{
    double radius = tmerc->scale * tmerc->ellipsoid->rectifying_radius;
    double xi = (grid.y - tmerc->false_northing) / radius;
    double eta = (grid.x - tmerc->false_easting) / radius;

    if (!(fabs(eta) * radius <= GK_TMERC_REACH_M && fabs(xi) <= GK_PI))
        return (GkVec){NAN, NAN, grid.z};
    Spherical p = spherical_at(xi, eta);
    Complex sum = sine_series(tmerc->ellipsoid->beta, &p);

    p = spherical_at(xi - sum.re, eta - sum.im);
    double tau = tan_latitude(tmerc->ellipsoid->e2, p.sin_xi / gk_hypot(p.sinh_eta, p.cos_xi));
    double lon = tmerc->meridian_deg + gk_atan2(p.sinh_eta, p.cos_xi) * GK_DEG_PER_RAD;

    if (fabs(lon) > 180)
        lon -= copysign(360, lon);
    return (GkVec){lon, gk_atan2(tau, 1) * GK_DEG_PER_RAD, grid.z};
}

/* The sphere's scale and convergence, corrected by the complex derivative of the series. */
GkDistortion gk_distortion(const GkTmerc *tmerc, GkVec geodetic)
{
    const GkEllipsoid *ellipsoid = tmerc->ellipsoid;
    Spherical p;
    double coefficients[GK_KRUEGER_ORDER];
    Complex sine, cosine, b1, b2;

    to_sphere(tmerc, &geodetic, &p, 1);
    for (int j = 0; j < GK_KRUEGER_ORDER; j++)
        coefficients[j] = 2 * (j + 1) * ellipsoid->alpha[j];
    double_angle(&p, &sine, &cosine);
    clenshaw(coefficients, cosine, &b1, &b2);
    Complex slope = multiply(cosine, b1);
    slope = (Complex){1 + slope.re - b2.re, slope.im - b2.im};

    GkSinCos lon = gk_sincos_deg(geodetic.x - tmerc->meridian_deg);
    double on_sphere = gk_atan2(lon.sin * p.sin_xi, lon.cos * p.cosh_eta);

    return (GkDistortion){tmerc->scale * ellipsoid->rectifying_radius / ellipsoid->a * p.scale *
                              gk_hypot(slope.re, slope.im),
                          (on_sphere - gk_atan2(slope.im, slope.re)) * GK_DEG_PER_RAD};
}
