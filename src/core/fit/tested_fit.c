#include "core/fit/tested_fit.h"

#include <string.h>

#include "core/fit/hull.h"
#include "core/fit/plane_fit.h"
#include "core/fit/residual.h"

/* Among more points than this, one round leaves out all that are nearly as bad as the worst. */
#define MANY_POINTS 50
#define NEARLY 0.7
#define MAX_ROUNDS 100
#define POINTS_PER_POLL 4096

/*
 * The Cornish-Fisher expansion about the normal quantile. It is 5 % too large for one degree of
 * freedom, 1 % for two, and right to 0.1 % from eight on.
 */
double gk_chi_square_limit(double freedom)
{
    const double z = 3.090232;
    const double z2 = z * z;
    double root = sqrt(2 * freedom);

    return freedom + z * root + 2 * (z2 - 1) / 3 + z * (z2 - 7) / (9 * root) -
           ((6 * z2 + 14) * z2 - 32) / (405 * freedom) +
           z * ((9 * z2 + 256) * z2 - 433) / (4860 * freedom * root);
}

static GkFitStatus fit(const GkHost *host, const GkControl *control, GkFitOptions options,
                       GkParams *params)
{
    GkFitStatus status = options.plane_model == GK_ABSENT
                             ? gk_fit(host, control, options.centred, params)
                             : gk_fit_plane(control, options.plane_model, options.weighted, params);

    if (status == GK_FIT_OK && options.weighted)
        params->typical_sigma_m = gk_centroids(control).typical_sigma;
    return status;
}

static GkGlobalTest global_test(const GkParams *params)
{
    double chi_square = params->redundancy * params->sigma0 * params->sigma0;
    double limit = gk_chi_square_limit(params->redundancy);

    return (GkGlobalTest){!isnan(params->typical_sigma_m) && chi_square > limit, chi_square, limit,
                          0};
}

/* Fills in each outlier's standardised residual, or 0 for a good point, and counts the outliers. */
static size_t find_outliers(const GkHost *host, const GkControl *control, const GkParams *params,
                            double *badness)
{
    size_t count = 0;

    for (size_t i = 0; i < control->count; i++) {
        const GkControlPoint *point = &control->points[i];
        GkResidualTest test = gk_test_residual(params, point, gk_fit_residual(params, point));

        if (i % POINTS_PER_POLL == 0)
            host->poll();
        badness[i] = test.outlier ? test.standardised : 0;
        count += test.outlier;
    }
    return count;
}

static void leave_out_worst(GkControl *control, const double *badness)
{
    size_t worst = 0, kept = 0;

    for (size_t i = 1; i < control->count; i++)
        worst = badness[i] > badness[worst] ? i : worst;
    for (size_t i = 0; i < control->count; i++)
        if (i != worst && (control->count <= MANY_POINTS || badness[i] < NEARLY * badness[worst]))
            control->points[kept++] = control->points[i];
    control->count = kept;
}

/*
 * Sets params->without_outliers, if a majority of the points passes all tests and is enough to
 * check itself. Returns how many points fail against that fit, which takes back any good point that
 * was left out on the way.
 */
static size_t snoop(const GkHost *host, const GkControl *control, GkFitOptions options,
                    GkParams *params)
{
    size_t bytes = control->count * sizeof(GkControlPoint);
    double *badness = host->allocate(control->count * sizeof(double));
    GkControl kept = *control;
    GkParams cleaned = *params;

    kept.points = memcpy(host->allocate(bytes), control->points, bytes);
    options.centred = false;
    for (int round = 0; find_outliers(host, &kept, &cleaned, badness) > 0; round++) {
        leave_out_worst(&kept, badness);
        if (round == MAX_ROUNDS || 2 * kept.count <= control->count ||
            fit(host, &kept, options, &cleaned) != GK_FIT_OK || cleaned.redundancy < 1)
            return 0;
    }
    if (global_test(&cleaned).failed)
        return 0;
    if (gk_is_plane(params))
        memcpy(params->without_outliers, cleaned.affine, sizeof cleaned.affine);
    else
        memcpy(params->without_outliers, cleaned.value, sizeof cleaned.value);
    return find_outliers(host, control, params, badness);
}

GkFitStatus gk_fit_and_test(const GkHost *host, const GkControl *control, GkFitOptions options,
                            GkParams *params, GkGlobalTest *test)
{
    GkFitStatus status = fit(host, control, options, params);

    if (status != GK_FIT_OK)
        return status;
    gk_set_hull(host, control, params);
    *test = global_test(params);
    if (test->failed)
        test->outliers = snoop(host, control, options, params);
    return GK_FIT_OK;
}
