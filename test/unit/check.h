/* What the unit tests share. The checks print TAP, for prove. */
#ifndef GKUTM_TEST_CHECK_H
#define GKUTM_TEST_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include "core/base.h"

static int checks_made;

/* A crash leaves no plan. Nor does a test that checks nothing, and prove fails both. */
__attribute__((destructor)) static void print_plan(void)
{
    if (checks_made > 0)
        printf("1..%d\n", checks_made);
}

static inline void check(bool passed, const char *description)
{
    printf("%s %d - %s\n", passed ? "ok" : "not ok", ++checks_made, description);
}

/* NaN fails. */
static inline void check_at_most(double value, double limit, const char *description)
{
    printf("%s %d - %s: %.3g <= %.3g\n", value <= limit ? "ok" : "not ok", ++checks_made,
           description, value, limit);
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
