/*
 * A fit of any model, tested against the standard deviations that were given for its points.
 *
 * The global test asks whether the residuals as a whole are as small as those allow. If they are
 * not, the outliers are sought by Baarda's data snooping: leave out the point that fails its own
 * test worst, and fit again. That must be done here, where all points are at hand, because a bad
 * point spreads its error over the residuals of good ones. The set still is the fit of all points.
 */
#ifndef GKUTM_CORE_FIT_TESTED_FIT_H
#define GKUTM_CORE_FIT_TESTED_FIT_H

#include "core/fit/adjustment.h"

typedef struct {
    int plane_model; /* GK_SIMILARITY or GK_AFFINE; GK_ABSENT for seven parameters */
    bool centred;    /* as for gk_fit */
    bool weighted;   /* the sigmas of the points were given */
} GkFitOptions;

typedef struct {
    bool failed;
    double chi_square, limit;
    size_t outliers; /* without which the test passes; 0 if no minority of points is to blame */
} GkGlobalTest;

/* The points must be sorted. Without given sigmas, or without redundancy, the test cannot fail. */
GkFitStatus gk_fit_and_test(const GkHost *host, const GkControl *control, GkFitOptions options,
                            GkParams *params, GkGlobalTest *test);

/* The value that chi-square exceeds once in 1000 times. The degrees of freedom may be a fraction.
 */
double gk_chi_square_limit(double freedom);

#endif
