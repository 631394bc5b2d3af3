/*
 * The residual of a control point, and the test for an outlier.
 *
 * A large residual alone proves nothing: a fit bends toward a point at the edge of its area, so a
 * bad point there keeps a small residual. The test therefore compares each residual with its own
 * covariance, which is that of the observation less that of the fitted position.
 */
#include "core/fit/residual.h"

#include "core/geodesy/geodesy.h"
#include "core/sets/sets.h"

/* A residual below this is never an outlier, however well the other points agree. */
#define LEAST_OUTLIER_M 1e-4
/* Against the unit error of exact points, the rounding of a conversion would look large. */
#define ROUNDING_M 1e-5

GkVec gk_residual(const GkEllipsoid *ellipsoid, GkVec transformed, GkVec target)
{
    GkHorizon horizon = gk_horizon(target);
    GkVec offset =
        gk_sub(gk_to_geocentric(ellipsoid, target), gk_to_geocentric(ellipsoid, transformed));

    return (GkVec){gk_dot(offset, horizon.east), gk_dot(offset, horizon.north),
                   gk_dot(offset, horizon.up)};
}

/*
 * Pope's test, for the k components of a point together. With T the squared residual in its own
 * standard deviations and r the redundancy, T / r has a beta distribution, and
 * -(r - k / 2 - 1) ln(1 - T / r) that of chi-square with k degrees of freedom: exactly for k = 2,
 * closely for k = 3.
 */
GkResidualTest gk_test_residual(const GkParams *params, const GkControlPoint *point, GkVec residual)
{
    /* The 99.9 % quantiles of chi-square, by degrees of freedom. */
    static const double once_in_a_thousand[] = {[2] = 13.816, [3] = 16.266};
    size_t k = point->with_height ? 3 : 2;
    double v[3] = {residual.x, residual.y, point->with_height ? residual.z : 0};
    double size = gk_norm((GkVec){v[0], v[1], v[2]});
    double r = params->redundancy;
    double variance = params->sigma0 * point->sigma * params->sigma0 * point->sigma;
    double fitted[3][3], rest[9];

    if (isnan(variance + r + params->covariance[0]))
        return (GkResidualTest){NAN, false};
    gk_horizon_covariance(params, point->source, fitted);
    /* A direction that no other point checks has neither residual nor variance: keep it regular. */
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            rest[i * k + j] =
                (i == j) * (variance * (1 + 1e-4) + ROUNDING_M * ROUNDING_M) - fitted[i][j];
    if (!gk_cholesky(rest, k))
        return (GkResidualTest){NAN, false};
    gk_solve_lower(rest, k, v);

    double t = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
    double chi_square = -(r - (double)k / 2 - 1) * gk_log(gk_max(1 - t / r, 1e-300));
    /* With hardly more degrees of freedom than its own, a point is tested against itself. */
    bool testable = r > (double)k + 1.5 && size > LEAST_OUTLIER_M;

    return (GkResidualTest){sqrt(t), testable && chi_square > once_in_a_thousand[k]};
}
