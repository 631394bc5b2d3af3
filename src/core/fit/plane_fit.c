#include "core/fit/plane_fit.h"

/* A grid is mirrored if its mirror image leaves residuals that are smaller by this factor. */
#define MIRROR_GAIN 4.0

/* Weighted sums of products, about the centroids. (x, y) is a source, and (u, v) its target. */
typedef struct {
    double xx, xy, yy, xu, yu, xv, yv;
} Sums;

/* It takes (x, y) to (a x + b y, c x + d y). */
typedef struct {
    double a, b, c, d;
} Matrix;

static Sums sums_of(const GkControl *control, const GkCentroids *mean)
{
    Sums sums = {0};

    for (const GkControlPoint *p = control->points; p < control->points + control->count; p++) {
        GkVec source = gk_scale(gk_sub(p->source, mean->source), 1 / p->sigma);
        GkVec target = gk_scale(gk_sub(p->target, mean->target), 1 / p->sigma);

        sums.xx += source.x * source.x;
        sums.xy += source.x * source.y;
        sums.yy += source.y * source.y;
        sums.xu += source.x * target.x;
        sums.yu += source.y * target.x;
        sums.xv += source.x * target.y;
        sums.yv += source.y * target.y;
    }
    return sums;
}

/* Summed point by point: from the sums above, the small squares would be lost in rounding. */
static double squared_residuals(const GkControl *control, const GkCentroids *mean, Matrix m)
{
    double squares = 0;

    for (const GkControlPoint *p = control->points; p < control->points + control->count; p++) {
        GkVec source = gk_sub(p->source, mean->source);
        GkVec image = {m.a * source.x + m.b * source.y, m.c * source.x + m.d * source.y, 0};
        GkVec residual = gk_sub(gk_sub(p->target, mean->target), image);

        squares += gk_dot(residual, residual) / (p->sigma * p->sigma);
    }
    return squares;
}

/* `hand` is 1, or -1 for the best similarity that mirrors. */
static Matrix best_similarity(const Sums *sums, double hand)
{
    double along = (sums->xu + hand * sums->yv) / (sums->xx + sums->yy);
    double across = (sums->xv - hand * sums->yu) / (sums->xx + sums->yy);

    return (Matrix){along, -hand * across, across, hand * along};
}

/* The cofactors of one row of the matrix, which are the inverse of its normal equations. */
static Matrix cofactors_of(const Sums *sums, int model)
{
    double determinant = sums->xx * sums->yy - sums->xy * sums->xy;

    if (model == GK_SIMILARITY)
        return (Matrix){1 / (sums->xx + sums->yy), 0, 0, 1 / (sums->xx + sums->yy)};
    return (Matrix){sums->yy / determinant, -sums->xy / determinant, -sums->xy / determinant,
                    sums->xx / determinant};
}

static Matrix best_affine(const Sums *sums, Matrix q)
{
    return (Matrix){q.a * sums->xu + q.b * sums->yu, q.c * sums->xu + q.d * sums->yu,
                    q.a * sums->xv + q.b * sums->yv, q.c * sums->xv + q.d * sums->yv};
}

static GkFitStatus check_side(const GkControl *control, int model, bool target)
{
    const GkControlPoint *first = control->points;
    GkFitStatus status = gk_check_spread(control, target, (GkVec){0, 0, 0});

    /* Two places are enough for a similarity. */
    for (size_t i = 1; model == GK_SIMILARITY && status == GK_FIT_COINCIDENT && i < control->count;
         i++)
        if (gk_norm(target ? gk_sub(first[i].target, first->target)
                           : gk_sub(first[i].source, first->source)) > GK_LEAST_WIDTH_M)
            return GK_FIT_OK;
    return status;
}

static bool is_mirrored(const GkControl *control, const GkCentroids *mean, const Sums *sums)
{
    /* Two places fit their mirror image just as well, and rounding would decide. */
    return gk_check_spread(control, false, (GkVec){0, 0, 0}) == GK_FIT_OK &&
           MIRROR_GAIN * MIRROR_GAIN * squared_residuals(control, mean, best_similarity(sums, -1)) <
               squared_residuals(control, mean, best_similarity(sums, 1));
}

static void set_errors(const GkControl *control, const GkCentroids *mean, Matrix matrix,
                       Matrix cofactors, bool weighted, GkParams *params)
{
    double count = (double)control->count;
    double typical = mean->typical_sigma;
    double unit_variance = weighted ? 1 : NAN;

    params->point_count = (int)control->count;
    params->redundancy = 2 * count - (params->model == GK_SIMILARITY ? 4 : 6);
    if (params->redundancy > 0) {
        params->sigma0 = gk_max(sqrt(squared_residuals(control, mean, matrix) / params->redundancy),
                                GK_LEAST_ERROR_M / typical);
        params->accuracy_m = sqrt(2) * params->sigma0 * typical;
        unit_variance = params->sigma0 * params->sigma0;
    }
    params->plane_covariance[GK_VARIANCE_CENTRE] = unit_variance * typical * typical / count;
    params->plane_covariance[GK_VARIANCE_XX] = unit_variance * cofactors.a;
    params->plane_covariance[GK_VARIANCE_XY] = unit_variance * cofactors.b;
    params->plane_covariance[GK_VARIANCE_YY] = unit_variance * cofactors.d;
}

GkFitStatus gk_fit_plane(const GkControl *control, int model, bool weighted, GkParams *params)
{
    if (control->count < (model == GK_SIMILARITY ? 2 : 3))
        return GK_FIT_TOO_FEW;

    GkFitStatus status = check_side(control, model, false);
    if (status == GK_FIT_OK)
        status = check_side(control, model, true);
    if (status != GK_FIT_OK)
        return status;

    GkCentroids mean = gk_centroids(control);
    Sums sums = sums_of(control, &mean);
    if (model == GK_SIMILARITY && is_mirrored(control, &mean, &sums))
        return GK_FIT_MIRRORED;

    Matrix cofactors = cofactors_of(&sums, model);
    Matrix m = model == GK_SIMILARITY ? best_similarity(&sums, 1) : best_affine(&sums, cofactors);

    *params = gk_params_blank();
    params->model = model;
    params->affine[GK_XOFF] = mean.target.x - (m.a * mean.source.x + m.b * mean.source.y);
    params->affine[GK_YOFF] = mean.target.y - (m.c * mean.source.x + m.d * mean.source.y);
    params->affine[GK_S11] = m.a;
    params->affine[GK_S12] = m.b;
    params->affine[GK_S21] = m.c;
    params->affine[GK_S22] = m.d;
    params->centre[0] = mean.source.x;
    params->centre[1] = mean.source.y;
    set_errors(control, &mean, m, cofactors, weighted, params);
    return GK_FIT_OK;
}
