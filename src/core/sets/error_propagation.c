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

/* From the quantile of the chi-square distribution with two degrees of freedom. */
static double ellipse_factor(double confidence)
{
    return sqrt(-2 * gk_log(1 - confidence));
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
    double factor = ellipse_factor(confidence);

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

GkVec gk_plane_image(const GkParams *params, GkVec source)
{
    const double *s = params->affine;

    return (GkVec){s[GK_XOFF] + (s[GK_S11] * source.x + s[GK_S12] * source.y),
                   s[GK_YOFF] + (s[GK_S21] * source.x + s[GK_S22] * source.y), source.z};
}

GkVec gk_plane_preimage(const GkParams *params, GkVec target, bool difference)
{
    const double *s = params->affine;
    double determinant = s[GK_S11] * s[GK_S22] - s[GK_S12] * s[GK_S21];
    GkVec v = difference ? target : gk_sub(target, (GkVec){s[GK_XOFF], s[GK_YOFF], 0});

    return (GkVec){(s[GK_S22] * v.x - s[GK_S12] * v.y) / determinant,
                   (s[GK_S11] * v.y - s[GK_S21] * v.x) / determinant, v.z};
}

double gk_plane_sigma(const GkParams *params, GkVec source)
{
    const double *terms = params->plane_covariance;
    double x = source.x - params->centre[0];
    double y = source.y - params->centre[1];

    return sqrt(terms[GK_VARIANCE_CENTRE] + terms[GK_VARIANCE_XX] * x * x +
                2 * terms[GK_VARIANCE_XY] * x * y + terms[GK_VARIANCE_YY] * y * y);
}

void gk_plane_ellipse(const GkParams *params, double sigma, double confidence, GkVec centre,
                      bool in_source, double *ring, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        GkSinCos turn = gk_sincos_deg(360.0 * (double)i / (double)(count - 1));
        GkVec offset = gk_scale((GkVec){turn.cos, turn.sin, 0}, ellipse_factor(confidence) * sigma);

        if (in_source)
            offset = gk_plane_preimage(params, offset, true);
        ring[2 * i] = centre.x + offset.x;
        ring[2 * i + 1] = centre.y + offset.y;
    }
}
