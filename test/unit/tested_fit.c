/* Fits of every model with given sigmas: their tests, their predicted errors, and their hull. */
#include "host.h"

#include "check.h"

#include "core/fit/fit.h"

#define MAX_POINTS 400
#define TRIALS 2000
#define NOISE_M 0.01

typedef struct {
    const char *title;
    GkFitOptions options;
    bool with_height;
    double size_m;
    size_t count;
} Survey;

static GkControlPoint points[MAX_POINTS];

/* A place in the survey's area, which is a slanting strip, and its exact target. */
static GkControlPoint exact_point(const Survey *survey, double along, double across)
{
    GkVec at =
        gk_scale((GkVec){along + 0.4 * across, 0.5 * along - 0.3 * across, 0}, survey->size_m);
    GkParams national;

    if (survey->options.plane_model != GK_ABSENT) {
        double shear = survey->options.plane_model == GK_AFFINE ? 0.2 : 0;

        return (GkControlPoint){
            {7450000 + at.x, 4950000 + at.y, 0},
            {456000 + 0.8 * at.x - (0.6 + shear) * at.y, 4957000 + 0.6 * at.x + 0.8 * at.y, 0},
            NOISE_M,
            false};
    }
    gk_builtin_set(0, &national);

    GkAffine helmert = gk_helmert(&national, GK_LOCAL_TO_GLOBAL);
    GkVec source =
        gk_to_geocentric(&gk_bessel, (GkVec){20.4 + at.x / 79000, 44.7 + at.y / 111000, 0});
    return (GkControlPoint){source, gk_affine_apply(&helmert, source), NOISE_M,
                            survey->with_height};
}

/* The first points, as many as `blunders`, are half a metre off. */
static GkControl measure(const Survey *survey, size_t blunders)
{
    for (size_t i = 0; i < survey->count; i++) {
        GkControlPoint *point = &points[i];
        double turn = 2 * GK_PI * (double)(i * 3 % survey->count) / (double)survey->count;
        double radius = uniform(0.5, 1), off = uniform(0, 2 * GK_PI);
        GkHorizon axes = {.east = {1, 0, 0}, .north = {0, 1, 0}, .up = {0, 0, 0}};

        *point = exact_point(survey, radius * cos(turn), radius * sin(turn));
        point->sigma *= 1 + (double)(i % 2);
        if (survey->options.plane_model == GK_ABSENT)
            axes = gk_horizon(gk_to_geodetic(&gk_wgs84, point->target));

        double blunder_m = i < blunders ? 0.5 : 0;
        point->target =
            gk_add(gk_add(point->target, gk_scale(axes.up, point->sigma * normal())),
                   gk_add(gk_scale(axes.east, point->sigma * normal() + blunder_m * sin(off)),
                          gk_scale(axes.north, point->sigma * normal() + blunder_m * cos(off))));
    }
    return (GkControl){points, survey->count, GK_DEFAULT_DATUM, GK_WGS84};
}

static GkParams fit(const Survey *survey, const GkControl *control, GkGlobalTest *test)
{
    GkParams params;

    if (gk_fit_and_test(&test_host, control, survey->options, &params, test) != GK_FIT_OK)
        abort();
    params.name = "fit";
    params.target_srid = gk_is_plane(&params) ? 0 : GK_ABSENT;
    if (gk_params_complete(&params).message != NULL)
        abort();
    host_free_all();
    return params;
}

static GkResidualTest test_point(const GkParams *params, size_t i)
{
    return gk_test_residual(params, &points[i], gk_fit_residual(params, &points[i]));
}

static void report(const Survey *survey, double value, double limit, const char *what)
{
    char description[200];

    snprintf(description, sizeof description, "%s: %s", survey->title, what);
    check_at_most(value, limit, description);
}

static void test_good_points(const Survey *survey)
{
    GkControlPoint probe = exact_point(survey, 1.5, -2);
    double failed = 0, flagged = 0, squares = 0, scatter = 0, predicted = 0;
    double tested = TRIALS * (double)survey->count;

    for (int trial = 0; trial < TRIALS; trial++) {
        GkControl control = measure(survey, 0);
        GkGlobalTest test;
        GkParams params = fit(survey, &control, &test);
        GkVec miss = gk_fit_residual(&params, &probe);

        failed += test.failed;
        for (size_t i = 0; i < control.count; i++) {
            GkResidualTest result = test_point(&params, i);

            flagged += result.outlier;
            squares += result.standardised * result.standardised;
        }
        scatter += gk_dot(miss, miss);
        predicted += 2 * pow(gk_plane_sigma(&params, probe.source), 2);
    }
    report(survey, failed, 8, "false alarms of the global test, where 2 are expected");
    report(survey, flagged / tested, 0.002, "share of good points that are outliers");
    report(survey, fabs(squares / tested / (survey->with_height ? 3 : 2) - 1), 0.05,
           "variance of standardised residuals, less 1");
    if (survey->options.plane_model != GK_ABSENT)
        report(survey, fabs(sqrt(scatter / predicted) - 1), 0.05,
               "scatter outside the points over the predicted error, less 1");
}

static void test_blunders(Survey survey, size_t count, size_t blunders, int trials)
{
    double misjudged = 0;

    survey.count = count;
    for (int trial = 0; trial < trials; trial++) {
        GkControl control = measure(&survey, blunders);
        GkGlobalTest test;
        GkParams params = fit(&survey, &control, &test);

        for (size_t i = 0; i < count; i++)
            misjudged += !test.failed || test_point(&params, i).outlier != (i < blunders);
    }
    report(&survey, misjudged / trials / (double)count, 0.005,
           count > 100 ? "share of points misjudged beside 40 blunders"
                       : "share of points misjudged beside 3 blunders");
}

static GkVec place_of(const Survey *survey, GkControlPoint point)
{
    return survey->options.plane_model == GK_ABSENT ? gk_to_geodetic(&gk_bessel, point.source)
                                                    : point.source;
}

/* The points fill an ellipse, whose hull has more corners than a set can hold. */
static void test_hull(Survey survey)
{
    double wrong = 0;
    GkGlobalTest test;

    survey.count = MAX_POINTS;

    GkControl control = measure(&survey, 0);
    GkParams params = fit(&survey, &control, &test);
    for (size_t i = 0; i < control.count; i++) {
        GkControlPoint outside = exact_point(&survey, 1.2 * cos((double)i), 1.2 * sin((double)i));

        wrong += gk_distance_to_hull(&params, place_of(&survey, points[i])) > 0;
        wrong += gk_distance_to_hull(&params, place_of(&survey, outside)) == 0;
    }
    report(&survey, wrong, 0, "points on the wrong side of the hull");
}

int main(void)
{
    const Survey surveys[] = {
        {"town", {GK_ABSENT, false, true}, false, 4000, 8},
        {"site, centred", {GK_ABSENT, true, true}, false, 100, 4},
        {"region, heights", {GK_ABSENT, true, true}, true, 50000, 8},
        {"similarity", {GK_SIMILARITY, false, true}, false, 200, 4},
        {"affine", {GK_AFFINE, false, true}, false, 200, 7},
    };
    /* The tabulated 99.9 % quantiles, by degrees of freedom. */
    const double limits[][2] = {{8, 26.124}, {14, 36.123}, {100, 149.449}};
    double worst = 0;

    for (size_t i = 0; i < GK_LENGTH(limits); i++)
        keep_worst(&worst, gk_chi_square_limit(limits[i][0]) / limits[i][1] - 1);
    check_at_most(worst, 0.001, "limits of chi-square, relative");
    for (size_t i = 0; i < GK_LENGTH(surveys); i++) {
        test_good_points(&surveys[i]);
        test_blunders(surveys[i], 14, 3, 100);
        test_blunders(surveys[i], MAX_POINTS, 40, 3);
        test_hull(surveys[i]);
    }
    return 0;
}
