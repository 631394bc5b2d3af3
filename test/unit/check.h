/* What the unit tests share. Each check prints one line, which scripts/test counts. */
#ifndef GKUTM_TEST_CHECK_H
#define GKUTM_TEST_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include "core/base.h"

static inline void check(bool passed, const char *description)
{
    printf("%s %s\n", passed ? "ok" : "not ok", description);
}

/* NaN fails. */
static inline void check_at_most(double value, double limit, const char *description)
{
    printf("%s %s: %.3g <= %.3g\n", value <= limit ? "ok" : "not ok", description, value, limit);
}

/* Keeps the largest magnitude, and keeps a NaN for good. */
static inline void keep_worst(double *worst, double error)
{
    if (!isnan(*worst) && !(fabs(error) <= *worst))
        *worst = fabs(error);
}

/* A fixed sequence (SplitMix64), the same on every machine. */
static inline double uniform(double low, double high)
{
    static uint64_t state = 2017;
    uint64_t z = state += 0x9E3779B97F4A7C15U;

    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return low + (high - low) * (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

static inline double normal(void)
{
    double radius = sqrt(-2 * log(1 - uniform(0, 1)));

    return radius * cos(uniform(0, 2 * GK_PI));
}

#endif
