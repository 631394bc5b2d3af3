/*
 * Sine, cosine, arc tangent, exponential and logarithm, with the same bits on every machine.
 * elementary.h says why.
 *
 * Each function first reduces its argument to a small interval by an identity, and then sums a
 * Taylor series whose remainder is below the last bit there. The constants are split in two in the
 * manner of Cody and Waite, so that the reduction loses nothing. test/unit/elementary.c holds every
 * function to 4 units in the last place of the C library's result.
 */
#include "core/geodesy/elementary.h"

#include "core/base.h"

/* Constants split so that a small whole multiple of the first part is exact. */
#define HALF_PI_HIGH 0x1.921fb544p+0
#define HALF_PI_LOW 0x1.0b4611a626331p-34
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

#define MAX_ANGLE 1e6

/* 1/3!, 1/5!, ... and 1/2!, 1/4!, ... */
static const double odd_factorials[] = {
    1.0 / 6,        1.0 / 120,        1.0 / 5040,          1.0 / 362880,
    1.0 / 39916800, 1.0 / 6227020800, 1.0 / 1307674368000, 1.0 / 355687428096000};
static const double even_factorials[] = {
    1.0 / 2,       1.0 / 24,        1.0 / 720,         1.0 / 40320,
    1.0 / 3628800, 1.0 / 479001600, 1.0 / 87178291200, 1.0 / 20922789888000};
/* 1/3, 1/5, ... */
static const double odd_numbers[] = {1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,  1.0 / 11, 1.0 / 13,
                                     1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21, 1.0 / 23, 1.0 / 25};

/* c[0] z + c[1] z^2 + ... for an even number of terms, as two Horner sums that run side by side. */
static inline double series(const double *c, int terms, double z)
{
    double z2 = z * z;
    double even = c[terms - 2];
    double odd = c[terms - 1];

    for (int i = terms - 4; i >= 0; i -= 2) {
        even = even * z2 + c[i];
        odd = odd * z2 + c[i + 1];
    }
    return even * z + odd * z2;
}

static inline int nearest_int(double x)
{
    return (int)(x < 0 ? x - 0.5 : x + 0.5);
}

/*
 * The sine and cosine of r + quadrants * 90 degrees, for |r| <= pi/4. "0 - s" avoids a negative
 * zero.
 */
static inline GkSinCos sincos_in_quadrant(double r, int quadrants)
{
    double s = r + r * series(odd_factorials, 8, -r * r);
    double c = 1 + series(even_factorials, 8, -r * r);

    switch ((unsigned)quadrants % 4) {
    case 0:
        return (GkSinCos){s, c};
    case 1:
        return (GkSinCos){c, 0 - s};
    case 2:
        return (GkSinCos){0 - s, -c};
    default:
        return (GkSinCos){-c, s};
    }
}

GkSinCos gk_sincos(double rad)
{
    if (!(fabs(rad) <= MAX_ANGLE))
        return (GkSinCos){NAN, NAN};
    int quadrants = nearest_int(rad * (2 / GK_PI));
    return sincos_in_quadrant(rad - quadrants * HALF_PI_HIGH - quadrants * HALF_PI_LOW, quadrants);
}

GkSinCos gk_sincos_deg(double deg)
{
    if (!(fabs(deg) <= MAX_ANGLE))
        return (GkSinCos){NAN, NAN};
    int quadrants = nearest_int(deg * (1.0 / 90));
    return sincos_in_quadrant((deg - 90.0 * quadrants) * GK_RAD_PER_DEG, quadrants);
}

/* Reduces to atan(t) with |t| <= 1/16, by subtracting the nearest of nine tabulated angles. */
double gk_atan2(double y, double x)
{
    /* atan(k / 8) */
    static const double anchors[] = {0,
                                     0.12435499454676144,
                                     0.24497866312686414,
                                     0.35877067027057225,
                                     0.4636476090008061,
                                     0.5585993153435624,
                                     0.6435011087932844,
                                     0.7188299996216245,
                                     0.7853981633974483};
    bool steep = fabs(y) > fabs(x);
    double small = steep ? fabs(x) : fabs(y);
    double large = steep ? fabs(y) : fabs(x);
    double ratio = small / large;

    if (isnan(ratio))
        return x == 0 && y == 0 ? 0 : NAN;
    int k = (int)(ratio * 8 + 0.5);
    double t = (small - large * (k / 8.0)) / (large + small * (k / 8.0));
    double angle = anchors[k] + (t + t * series(odd_numbers, 6, -t * t));

    if (steep)
        angle = HALF_PI_HIGH - angle + HALF_PI_LOW;
    if (x < 0)
        angle = 2 * HALF_PI_HIGH - angle + 2 * HALF_PI_LOW;
    return y < 0 ? -angle : angle;
}

/* The series of sinh, for |x| <= 0.75. */
static inline double small_sinh(double x)
{
    return x + x * series(odd_factorials, 8, x * x);
}

/* The series of atanh, for |x| <= 0.2. */
static inline double small_atanh(double x)
{
    return x + x * series(odd_numbers, 12, x * x);
}

/* exp(x) = 2^k exp(r), with |r| <= ln(2) / 2. */
double gk_exp(double x)
{
    if (isnan(x))
        return x;
    x = gk_clamp(x, -700, 700);
    int doublings = nearest_int(x * (1 / LN2_HIGH));
    double r = x - doublings * LN2_HIGH - doublings * LN2_LOW;
    return ldexp(1 + (small_sinh(r) + series(even_factorials, 8, r * r)), doublings);
}

/* ln(x) = k ln(2) + 2 atanh((m - 1) / (m + 1)), where x = m 2^k and m lies between 0.7 and 1.4. */
double gk_log(double x)
{
    int exponent = 0;
    double mantissa = frexp(x, &exponent);

    if (mantissa < 0.7) {
        mantissa *= 2;
        exponent--;
    }
    return exponent * LN2_HIGH +
           (2 * small_atanh((mantissa - 1) / (mantissa + 1)) + exponent * LN2_LOW);
}

/* Near zero the difference of two exponentials would cancel, so the series is used there. */
double gk_sinh(double x)
{
    if (fabs(x) <= 0.75)
        return small_sinh(x);
    double e = gk_exp(x);
    return (e - 1 / e) / 2;
}

double gk_asinh(double x)
{
    double cosh_of_result = sqrt(1 + x * x);

    if (fabs(x) <= 0.4)
        return 2 * small_atanh(x / (1 + cosh_of_result));
    return copysign(gk_log(fabs(x) + cosh_of_result), x);
}
