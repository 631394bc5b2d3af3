/* Carries the errors of the seven parameters over to a point. */
#include "core/sets/error_propagation.h"

#include "core/geodesy/geodesy.h"
#include "core/sets/helmert.h"

bool gk_has_sigma(const GkParams *params)
{
    return !isnan(params->covariance[0]) || !isnan(params->sigma[0]);
}

static double parameter_covariance(const GkParams *params, int i, int j)
{
    if (!isnan(params->covariance[0]))
        return params->covariance[gk_covariance_index(i, j)];
    return i == j ? params->sigma[i] * params->sigma[i] : 0;
}

/* The covariance of the point's components along two unit vectors. */
static double covariance_along(const GkParams *params, const GkVec *jacobian, GkVec a, GkVec b)
{
    double sum = 0;

    for (int i = 0; i < GK_PARAMETERS; i++)
        for (int j = 0; j < GK_PARAMETERS; j++)
            sum += gk_dot(a, jacobian[i]) * parameter_covariance(params, i, j) *
                   gk_dot(b, jacobian[j]);
    return sum;
}

static double sigma_along(const GkParams *params, const GkVec *jacobian, GkVec direction)
{
    return sqrt(gk_max(covariance_along(params, jacobian, direction, direction), 0));
}

static GkHorizon target_horizon(const GkParams *params, GkVec local)
{
    GkAffine forward = gk_helmert(params, GK_LOCAL_TO_GLOBAL);

    return gk_horizon(gk_to_geodetic(gk_datums[params->target_datum].ellipsoid,
                                     gk_affine_apply(&forward, local)));
}

void gk_horizon_covariance(const GkParams *params, GkVec local, double covariance[3][3])
{
    GkHorizon horizon = target_horizon(params, local);
    const GkVec axes[] = {horizon.east, horizon.north, horizon.up};
    GkVec jacobian[GK_PARAMETERS];

    gk_helmert_jacobian(params, local, jacobian);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            covariance[i][j] = covariance[j][i] =
                covariance_along(params, jacobian, axes[i], axes[j]);
}

GkSigma gk_sigma(const GkParams *params, GkVec local)
{
    GkHorizon horizon = target_horizon(params, local);
    GkVec jacobian[GK_PARAMETERS];
    GkSigma sigma;

    gk_helmert_jacobian(params, local, jacobian);
    sigma.geocentric = (GkVec){sigma_along(params, jacobian, (GkVec){1, 0, 0}),
                               sigma_along(params, jacobian, (GkVec){0, 1, 0}),
                               sigma_along(params, jacobian, (GkVec){0, 0, 1})};
    sigma.horizon = (GkVec){sigma_along(params, jacobian, horizon.east),
                            sigma_along(params, jacobian, horizon.north),
                            sigma_along(params, jacobian, horizon.up)};

    double east = sigma.horizon.x * sigma.horizon.x;
    double north = sigma.horizon.y * sigma.horizon.y;
    double mixed = covariance_along(params, jacobian, horizon.east, horizon.north);
    double spread = gk_hypot((north - east) / 2, mixed);
    double azimuth = gk_atan2(2 * mixed, north - east) / 2 * GK_DEG_PER_RAD;

    sigma.semi_major = sqrt((north + east) / 2 + spread);
    sigma.semi_minor = sqrt(gk_max((north + east) / 2 - spread, 0));
    sigma.azimuth_deg = azimuth < 0 ? azimuth + 180 : azimuth;
    return sigma;
}

/* Drawn in the plane of the horizon and then projected, so convergence and scale are in it. */
void gk_error_ellipse(const GkSigma *sigma, double confidence, const GkSystem *system, GkVec centre,
                      double *ring, size_t count)
{
    const GkEllipsoid *ellipsoid = system->tmerc.ellipsoid;
    GkVec geodetic = gk_system_to_degrees(system, (GkVec){centre.x, centre.y, 0});
    GkVec middle = gk_to_geocentric(ellipsoid, geodetic);
    GkHorizon horizon = gk_horizon(geodetic);
    GkSinCos azimuth = gk_sincos_deg(sigma->azimuth_deg);
    GkVec major = gk_add(gk_scale(horizon.east, azimuth.sin), gk_scale(horizon.north, azimuth.cos));
    GkVec minor = gk_cross(horizon.up, major);
    /* The quantile of the chi-square distribution with two degrees of freedom. */
    double factor = sqrt(-2 * gk_log(1 - confidence));

    for (size_t i = 0; i < count; i++) {
        GkSinCos turn = gk_sincos_deg(360.0 * (double)i / (double)(count - 1));
        GkVec offset = gk_add(gk_scale(major, factor * sigma->semi_major * turn.cos),
                              gk_scale(minor, factor * sigma->semi_minor * turn.sin));
        GkVec vertex =
            gk_system_from_degrees(system, gk_to_geodetic(ellipsoid, gk_add(middle, offset)));

        ring[2 * i] = vertex.x;
        ring[2 * i + 1] = vertex.y;
    }
}
