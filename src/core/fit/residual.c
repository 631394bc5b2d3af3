/*
 * The residual of a control point, and the test for an outlier.
 *
 * A large residual alone proves nothing: a fit bends toward a point at the edge of its area, so a
 * bad point there keeps a small residual. The test therefore compares each residual with its own
 * covariance, which is that of the observation less that of the fitted position.
 */
#include "core/fit/residual.h"

#include <string.h>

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

GkVec gk_fit_residual(const GkParams *params, const GkControlPoint *point)
{
    if (gk_is_plane(params))
        return gk_sub(point->target, gk_plane_image(params, point->source));

    GkAffine helmert = gk_helmert(params, GK_LOCAL_TO_GLOBAL);
    GkVec offset = gk_sub(point->target, gk_affine_apply(&helmert, point->source));
    GkHorizon horizon =
        gk_horizon(gk_to_geodetic(gk_datums[params->target_datum].ellipsoid, point->target));

    return (GkVec){gk_dot(offset, horizon.east), gk_dot(offset, horizon.north),
                   point->with_height ? gk_dot(offset, horizon.up) : 0};
}

static GkVec residual_without_outliers(const GkParams *params, const GkControlPoint *point)
{
    GkParams cleaned = *params;

    memcpy(cleaned.value, params->without_outliers, sizeof cleaned.value);
    memcpy(cleaned.affine, params->without_outliers, sizeof cleaned.affine);
    cleaned.centre[0] = cleaned.centre[1] = cleaned.centre[2] = NAN;
    return gk_fit_residual(&cleaned, point);
}

/*
 * The squared length of a residual in its own standard deviations, or NaN. Its covariance is
 * `variance` in each axis, plus `share` times the covariance of the fitted position.
 */
static double squared_in_sigmas(const GkParams *params, const GkControlPoint *point, GkVec residual,
                                double variance, double share)
{
    size_t k = point->with_height ? 3 : 2;
    double v[3] = {residual.x, residual.y, residual.z};
    double fitted[3][3] = {{0}}, covariance[9];

    if (gk_is_plane(params)) {
        double sigma = gk_plane_sigma(params, point->source);

        fitted[0][0] = fitted[1][1] = sigma * sigma;
    } else {
        gk_horizon_covariance(params, point->source, fitted);
    }
    /* A direction that no other point checks has neither residual nor variance: keep it regular. */
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++)
            covariance[i * k + j] =
                (i == j) * (variance * (1 + 1e-4) + ROUNDING_M * ROUNDING_M) + share * fitted[i][j];
    if (!gk_cholesky(covariance, k))
        return NAN;
    gk_solve_lower(covariance, k, v);
    return v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
}

/*
 * The k components of a point are tested together. Let T be their squared length in standard
 * deviations. Against a given sigma, T has the distribution of chi-square with k degrees of freedom
 * (Baarda's test). Against the unit error of a fit with the redundancy r, T / r has a beta
 * distribution (Pope's test), and -(r - k / 2 - 1) ln(1 - T / r) that of chi-square: exactly for
 * k = 2, closely for k = 3.
 */
GkResidualTest gk_test_residual(const GkParams *params, const GkControlPoint *point, GkVec residual)
{
    /* The 99.9 % quantiles of chi-square, for two and for three degrees of freedom. */
    double limit = point->with_height ? 16.266 : 13.816;
    double k = point->with_height ? 3 : 2;
    double r = params->redundancy;
    double sigma0 = params->sigma0;
    bool cleaned = !isnan(params->without_outliers[0]);

    if (isnan(sigma0 + r) ||
        isnan(gk_is_plane(params) ? params->plane_covariance[0] : params->covariance[0]))
        return (GkResidualTest){NAN, false};
    if (cleaned)
        residual = residual_without_outliers(params, point);
    if (!point->with_height)
        residual.z = 0;

    bool large = gk_norm(residual) > LEAST_OUTLIER_M;
    if (!isnan(params->typical_sigma_m)) {
        /*
         * The fit without the outliers is independent of them, so their variances add. A point that
         * it kept has passed the stricter test already.
         */
        double t = squared_in_sigmas(params, point, residual, point->sigma * point->sigma,
                                     (cleaned ? 1 : -1) / (sigma0 * sigma0));

        return (GkResidualTest){sqrt(t), large && t > limit};
    }
    double t = squared_in_sigmas(params, point, residual,
                                 sigma0 * point->sigma * sigma0 * point->sigma, -1);
    double chi_square = -(r - k / 2 - 1) * gk_log(gk_max(1 - t / r, 1e-300));

    /* With hardly more degrees of freedom than its own, a point is tested against itself. */
    return (GkResidualTest){sqrt(t), !isnan(t) && large && r > k + 1.5 && chi_square > limit};
}
