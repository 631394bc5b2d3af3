/* Propagated errors against a Monte Carlo run. */
#include "sets.h"

#include "core/sets/sets.h"

#define TRIALS 40000

/* The parameters' errors are `mixing` times independent normal numbers. */
static void simulate(const GkParams *params, double mixing[GK_PARAMETERS][GK_PARAMETERS],
                     double *worst_sigma, double *worst_share)
{
    GkVec local = gk_to_geocentric(&gk_bessel, place_in(&params->area));
    GkAffine helmert = gk_helmert(params, GK_LOCAL_TO_GLOBAL);
    GkVec truth = gk_affine_apply(&helmert, local);
    GkHorizon horizon = gk_horizon(gk_to_geodetic(&gk_wgs84, truth));
    GkSigma sigma = gk_sigma(params, local);
    double azimuth = sigma.azimuth_deg * GK_RAD_PER_DEG;
    GkVec major =
        gk_add(gk_scale(horizon.east, sin(azimuth)), gk_scale(horizon.north, cos(azimuth)));
    GkVec minor = gk_cross(horizon.up, major);
    GkVec axes[] = {{1, 0, 0},     {0, 1, 0},  {0, 0, 1}, horizon.east,
                    horizon.north, horizon.up, major,     minor};
    double claimed[] = {sigma.geocentric.x, sigma.geocentric.y, sigma.geocentric.z,
                        sigma.horizon.x,    sigma.horizon.y,    sigma.horizon.z,
                        sigma.semi_major,   sigma.semi_minor};
    double squares[GK_LENGTH(axes)] = {0};
    int inside = 0;

    for (int trial = 0; trial < TRIALS; trial++) {
        GkParams drawn = *params;

        for (int j = 0; j < GK_PARAMETERS; j++) {
            double draw = normal();

            for (int i = 0; i < GK_PARAMETERS; i++)
                drawn.value[i] += mixing[i][j] * draw;
        }
        helmert = gk_helmert(&drawn, GK_LOCAL_TO_GLOBAL);

        GkVec error = gk_sub(gk_affine_apply(&helmert, local), truth);
        for (size_t i = 0; i < GK_LENGTH(axes); i++)
            squares[i] += gk_dot(error, axes[i]) * gk_dot(error, axes[i]);
        inside += gk_hypot(gk_dot(error, major) / sigma.semi_major,
                           gk_dot(error, minor) / sigma.semi_minor) < 2.4477;
    }
    for (size_t i = 0; i < GK_LENGTH(axes); i++)
        keep_worst(worst_sigma, sqrt(squares[i] / TRIALS) / claimed[i] - 1);
    keep_worst(worst_share, (double)inside / TRIALS - 0.95);
}

int main(void)
{
    double worst_sigma[2] = {0};
    double worst_share = 0;
    GkParams params;

    for (size_t set = 0; set < SET_FORMS && test_set(set, &params); set++) {
        double mixing[GK_PARAMETERS][GK_PARAMETERS] = {{0}};

        for (int i = 0; i < GK_PARAMETERS; i++)
            mixing[i][i] = params.sigma[i];
        simulate(&params, mixing, &worst_sigma[0], &worst_share);

        for (int i = 0; i < GK_PARAMETERS; i++) {
            for (int j = 0; j < GK_PARAMETERS; j++)
                mixing[i][j] = params.sigma[i] * normal();
            for (int j = 0; j <= i; j++) {
                double sum = 0;

                for (int k = 0; k < GK_PARAMETERS; k++)
                    sum += mixing[i][k] * mixing[j][k];
                params.covariance[gk_covariance_index(i, j)] = sum;
            }
        }
        simulate(&params, mixing, &worst_sigma[1], &worst_share);
    }
    /* Four standard errors of 40 000 trials. */
    check_at_most(worst_sigma[0], 0.0142,
                  "sigma from standard deviations against the scatter, relative");
    check_at_most(worst_sigma[1], 0.0142, "sigma from a covariance against the scatter, relative");
    check_at_most(worst_share, 0.0044, "share inside the 95 % ellipse, less 0.95");
    return 0;
}
