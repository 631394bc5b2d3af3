/* What a set leaves over at a control point, and whether that is too much. */
#ifndef GKUTM_CORE_FIT_RESIDUAL_H
#define GKUTM_CORE_FIT_RESIDUAL_H

#include "core/fit/adjustment.h"

/* From a transformed point to its target, both in degrees: metres east, north and up. */
GkVec gk_residual(const GkEllipsoid *ellipsoid, GkVec transformed, GkVec target);

/* The same for a control point under a set with parameters. In a plane it is along x and y. */
GkVec gk_fit_residual(const GkParams *params, const GkControlPoint *point);

typedef struct {
    double standardised; /* NaN if the set cannot tell */
    bool outlier;
} GkResidualTest;

/*
 * Tests a point that took part in the fit of `params`: against its sigma if the fit was given
 * sigmas, and else against the fit's unit error. One good point in 1000 fails the test.
 */
GkResidualTest gk_test_residual(const GkParams *params, const GkControlPoint *point,
                                GkVec residual);

#endif
