/*
 * Elementary functions built from + - * / and sqrt alone, which IEEE 754 fixes to the bit.
 *
 * The C library picks its sin, exp and atan by CPU and changes them between releases, so their
 * last bit differs between a primary and its standby, or across a system upgrade. An index on
 * converted coordinates must not depend on either.
 *
 * Method: argument reduction and Taylor series. Each is within 4 units in the last place, and
 * gives NaN for NaN.
 */
#ifndef GKUTM_CORE_GEODESY_ELEMENTARY_H
#define GKUTM_CORE_GEODESY_ELEMENTARY_H

typedef struct {
    double sin, cos;
} GkSinCos;

GkSinCos gk_sincos(double rad);      /* NaN beyond a million */
GkSinCos gk_sincos_deg(double deg);  /* exact at multiples of 90; NaN beyond a million */
double gk_atan2(double y, double x); /* finite arguments; 0 at the origin */
double gk_exp(double x);             /* saturates beyond +-700 */
double gk_log(double x);             /* x > 0 */
double gk_sinh(double x);
double gk_asinh(double x);

#endif
