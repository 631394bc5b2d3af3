/* The fit: exact points, the covariance against the scatter of noisy trials, and the outlier test.
 */
#include "host.h"
#include "sets.h"

#include "core/fit/fit.h"
#include "core/sets/sets.h"

#define MAX_POINTS 300
#define TRIALS 1500

typedef enum { WITH_HEIGHTS, ON_ELLIPSOID, ON_TERRAIN, SOME_HEIGHTS } Heights;

typedef struct {
    const char *title;
    GkBox area;
    size_t count;
    Heights heights;
    double noise_m;
    bool weighted;
} Survey;

static const GkBox country = {19, 42.5, 23, 46};
static const GkBox town = {20.4, 44.7, 20.5, 44.8};
static const GkBox site = {20.45, 44.75, 20.452, 44.7515};

static GkControlPoint points[MAX_POINTS];

static GkVec flat(const GkEllipsoid *ellipsoid, GkVec geocentric)
{
    GkVec geodetic = gk_to_geodetic(ellipsoid, geocentric);

    return gk_to_geocentric(ellipsoid, (GkVec){geodetic.x, geodetic.y, 0});
}

static GkVec transform(const GkParams *params, GkVec local)
{
    GkAffine helmert = gk_helmert(params, GK_LOCAL_TO_GLOBAL);

    return gk_affine_apply(&helmert, local);
}

static GkHorizon horizon_at(GkVec point)
{
    return gk_horizon(gk_to_geodetic(&gk_wgs84, point));
}

static GkControl measure(const GkParams *truth, const Survey *survey)
{
    const GkEllipsoid *global = gk_datums[truth->target_datum].ellipsoid;

    for (size_t i = 0; i < survey->count; i++) {
        GkVec place = place_in(&survey->area);
        double sigma = survey->weighted ? 1 + 4 * (double)(i % 2) : 1;
        bool with_height =
            survey->heights == WITH_HEIGHTS || (survey->heights == SOME_HEIGHTS && i % 3 == 0);

        /* The first three keep to three corners, so that no trial lies on a line. */
        if (i < 3) {
            place.x = (place.x + 2 * (i == 1 ? survey->area.xmax : survey->area.xmin)) / 3;
            place.y = (place.y + 2 * (i == 2 ? survey->area.ymax : survey->area.ymin)) / 3;
        }
        place.z = with_height || survey->heights == ON_TERRAIN ? place.z / 4 : 0;

        GkVec source = gk_to_geocentric(&gk_bessel, place);
        GkVec noise = gk_scale((GkVec){normal(), normal(), normal()}, survey->noise_m * sigma);
        GkVec target = gk_add(transform(truth, source), noise);
        points[i] = with_height ? (GkControlPoint){source, target, sigma, true}
                                : (GkControlPoint){flat(&gk_bessel, source), flat(global, target),
                                                   sigma, false};
    }
    return (GkControl){points, survey->count, truth->source_datum, truth->target_datum};
}

static GkParams fit(const GkControl *control, bool centred)
{
    GkParams params;

    qsort(control->points, control->count, sizeof(GkControlPoint), gk_compare_control_points);
    if (gk_fit(&test_host, control, centred, &params) != GK_FIT_OK)
        abort();
    params.name = "fit";
    if (gk_params_complete(&params).message != NULL)
        abort();
    return params;
}

static GkVec residual_of(const GkParams *params, const GkControlPoint *point)
{
    GkVec transformed = gk_to_geodetic(&gk_wgs84, transform(params, point->source));

    transformed.z *= point->with_height;
    return gk_residual(&gk_wgs84, transformed, gk_to_geodetic(&gk_wgs84, point->target));
}

static void test_exact_points(void)
{
    double values[2] = {0}, models = 0, sigmas = 0, unit_error = 0;
    GkParams truth;

    for (size_t i = 0; i < NAMED_SETS && gk_builtin_set(i, &truth); i++) {
        for (Heights heights = WITH_HEIGHTS; heights <= ON_ELLIPSOID; heights++) {
            GkControl control = measure(&truth, &(Survey){"", truth.area, 20, heights, 0, false});
            GkParams geocentre = fit(&control, false);
            GkParams centroid = fit(&control, true);
            GkVec probe = gk_to_geocentric(&gk_bessel, place_in(&truth.area));

            for (int k = 0; k < GK_PARAMETERS && truth.direction == GK_LOCAL_TO_GLOBAL; k++) {
                bool negated = truth.convention == GK_POSITION_VECTOR && k >= GK_RX && k <= GK_RZ;

                keep_worst(&values[heights],
                           geocentre.value[k] - truth.value[k] * (1 - 2 * negated));
            }
            /* The inverse of a linear matrix is not quite linear. */
            if (truth.direction == GK_LOCAL_TO_GLOBAL)
                keep_worst(&unit_error, geocentre.sigma0);
            keep_worst(&models,
                       gk_norm(gk_sub(transform(&geocentre, probe), transform(&centroid, probe))));
            control = measure(&truth, &(Survey){"", truth.area, 20, heights, 0.05, false});
            geocentre = fit(&control, false);
            centroid = fit(&control, true);
            keep_worst(
                &sigmas,
                gk_sigma(&geocentre, probe).semi_major / gk_sigma(&centroid, probe).semi_major - 1);
        }
    }
    check_at_most(values[WITH_HEIGHTS], 1e-5, "exact points give each set back, m, arcsec, ppm");
    check_at_most(values[ON_ELLIPSOID], 1e-4, "exact points without heights give each set back");
    check_at_most(unit_error, 1e-7, "exact points have no unit error, m");
    check_at_most(models, 1e-8, "both models give the same coordinates, m");
    check_at_most(sigmas, 1e-5, "both models give the same error ellipse, relative");
}

static void check_about(const Survey *survey, double value, double wanted, double limit,
                        const char *what)
{
    char description[200];

    snprintf(description, sizeof description, "%s: %s is %.4g, off by", survey->title, what, value);
    check_at_most(fabs(value - wanted), limit, description);
}

static void test_parameter_covariance(const GkParams *truth, const Survey *survey)
{
    double scatter[GK_COVARIANCE_TERMS] = {0}, reported[GK_COVARIANCE_TERMS] = {0};
    double worst = 0;

    for (int trial = 0; trial < TRIALS; trial++) {
        GkControl control = measure(truth, survey);
        GkParams params = fit(&control, false);

        for (int i = 0; i < GK_PARAMETERS; i++) {
            for (int j = 0; j <= i; j++) {
                scatter[gk_covariance_index(i, j)] +=
                    (params.value[i] - truth->value[i]) * (params.value[j] - truth->value[j]);
                reported[gk_covariance_index(i, j)] += params.covariance[gk_covariance_index(i, j)];
            }
        }
    }
    for (int i = 0; i < GK_PARAMETERS; i++)
        for (int j = 0; j <= i; j++)
            keep_worst(&worst,
                       (scatter[gk_covariance_index(i, j)] - reported[gk_covariance_index(i, j)]) /
                           sqrt(reported[gk_covariance_index(i, i)] *
                                reported[gk_covariance_index(j, j)]));
    check_at_most(worst, 0.12, "all 28 terms of the covariance match the scatter, relative");
}

/* With 1500 trials a variance is known to 3 %, and a mean to 0.026 standard deviations. */
static void test_trials(const GkParams *truth, const Survey *survey)
{
    GkVec corner = gk_to_geocentric(&gk_bessel, (GkVec){survey->area.xmax, survey->area.ymax, 0});
    GkHorizon horizon = horizon_at(transform(truth, corner));
    double unit_variance = 0, scatter = 0, reported = 0, flagged = 0;
    GkVec bias = {0, 0, 0};

    for (int trial = 0; trial < TRIALS; trial++) {
        GkControl control = measure(truth, survey);
        GkParams params = fit(&control, false);
        GkVec miss = gk_sub(transform(&params, corner), transform(truth, corner));
        GkVec plan = {gk_dot(miss, horizon.east), gk_dot(miss, horizon.north), 0};
        GkVec sigma = gk_sigma(&params, corner).horizon;

        unit_variance += params.sigma0 * params.sigma0 / TRIALS;
        bias = gk_add(bias, gk_scale(plan, 1.0 / TRIALS));
        scatter += gk_dot(plan, plan);
        reported += sigma.x * sigma.x + sigma.y * sigma.y;
        for (size_t i = 0; i < control.count; i++)
            flagged +=
                gk_test_residual(&params, &points[i], residual_of(&params, &points[i])).outlier;
    }
    check_about(survey, sqrt(unit_variance) / survey->noise_m, 1, 0.03, "unit error over noise");
    check_about(survey, sqrt(scatter / reported), 1, 0.08, "scatter over reported error");
    /* A few points over a whole country lean on the assumed tilt, which the error includes. */
    check_about(survey, gk_norm(bias) / survey->noise_m, 0, survey->count <= 6 ? 0.5 : 0.25,
                "bias over noise");
    check_about(survey, flagged / TRIALS / (double)survey->count, 0.001, 0.001, "false alarm rate");
}

static void test_blunders(const GkParams *truth)
{
    int missed = 0, accused = 0;

    for (int trial = 0; trial < 400; trial++) {
        Survey survey = {
            "", trial & 1 ? town : country, 30, trial & 2 ? ON_TERRAIN : WITH_HEIGHTS, 0.05, false};
        GkControl control = measure(truth, &survey);
        GkHorizon horizon = horizon_at(points[0].target);
        double turn = uniform(0, 2 * GK_PI);

        points[0].target = gk_add(points[0].target, gk_add(gk_scale(horizon.east, sin(turn)),
                                                           gk_scale(horizon.north, cos(turn))));

        double blunder_x = points[0].source.x;
        GkParams params = fit(&control, false);
        for (size_t i = 0; i < control.count; i++) {
            bool outlier =
                gk_test_residual(&params, &points[i], residual_of(&params, &points[i])).outlier;

            missed += !outlier && points[i].source.x == blunder_x;
            accused += outlier && points[i].source.x != blunder_x;
        }
    }
    check_at_most(missed, 0, "blunders of 1 m among 30 points that are missed, of 400");
    check_at_most(accused, 0, "good points that are flagged beside them");
}

/* A bend of the network looks like a tilt of 200 arc seconds to points without heights. */
static void test_distortion(const GkParams *truth)
{
    GkControl control = measure(truth, &(Survey){"", country, 300, ON_ELLIPSOID, 0.5, false});
    GkVec middle = gk_to_geocentric(&gk_bessel, gk_box_centre(&country));
    GkHorizon horizon = horizon_at(middle);

    for (size_t i = 0; i < control.count; i++) {
        double x = gk_dot(gk_sub(points[i].source, middle), horizon.east);
        double y = gk_dot(gk_sub(points[i].source, middle), horizon.north);
        GkVec bend =
            gk_add(gk_scale(horizon.east, (x * x - y * y) / 2), gk_scale(horizon.north, x * y));

        points[i].target = gk_add(points[i].target, gk_scale(bend, 1e-3 / GK_MEAN_RADIUS_M));
    }
    GkParams params = fit(&control, false);
    double worst = 0;

    for (int k = GK_RX; k <= GK_RZ; k++)
        keep_worst(&worst, params.value[k] - truth->value[k]);
    check_at_most(worst, 10, "distortion is not taken for a tilt, arc seconds");
    check(gk_sigma(&params, middle).horizon.z > 40, "such a set admits that it knows no heights");
}

int main(void)
{
    const Survey surveys[] = {
        {"country, heights", country, 30, WITH_HEIGHTS, 0.05, false},
        {"country, no heights", country, 30, ON_TERRAIN, 0.3, false},
        {"country, precise, no heights", country, 30, ON_ELLIPSOID, 0.005, false},
        {"country, 4 points, no heights", country, 4, ON_ELLIPSOID, 0.02, false},
        {"country, 6 points, no heights", country, 6, ON_ELLIPSOID, 0.02, false},
        {"town, weighted", town, 12, WITH_HEIGHTS, 0.02, true},
        {"town, no heights", town, 8, ON_TERRAIN, 0.05, false},
        {"town, some heights", town, 12, SOME_HEIGHTS, 0.05, false},
        {"site, heights", site, 8, WITH_HEIGHTS, 0.01, false},
        {"site, no heights", site, 5, ON_ELLIPSOID, 0.01, false},
    };
    GkParams truth;

    gk_builtin_set(0, &truth);
    test_exact_points();
    test_parameter_covariance(&truth, &surveys[0]);
    for (size_t i = 0; i < GK_LENGTH(surveys); i++)
        test_trials(&truth, &surveys[i]);
    test_blunders(&truth);
    test_distortion(&truth);
    return 0;
}
