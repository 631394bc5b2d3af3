/* The aggregate helmert_fit. */
#include "pg/fit/control_points.h"

#include "core/fit/fit.h"
#include "pg/convert/convert.h"
#include "pg/fit/plane_points.h"
#include "pg/sets/sets.h"

typedef struct {
    GkCollection *collection;
    GkFitOptions options;
    bool geocentric;
    int source_srid, target_srid; /* of a plane fit */
} FitState;

/* The arguments sigma and model, which the shorter forms of the aggregate lack. */
static GkFitOptions options_arg(FunctionCallInfo fcinfo)
{
    static const struct {
        const char *name;
        int plane_model;
        bool centred;
    } models[] = {{"bursa_wolf", GK_ABSENT, false},
                  {"molodensky_badekas", GK_ABSENT, true},
                  {"similarity", GK_SIMILARITY, false},
                  {"affine", GK_AFFINE, false}};
    bool weighted = PG_NARGS() > 3 && !PG_ARGISNULL(3);

    if (PG_NARGS() <= 4)
        return (GkFitOptions){GK_ABSENT, false, weighted};
    gk_require_arg(fcinfo, 4, "model");

    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(4));
    for (size_t i = 0; i < GK_LENGTH(models); i++)
        if (pg_strcasecmp(name, models[i].name) == 0)
            return (GkFitOptions){models[i].plane_model, models[i].centred, weighted};
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("unknown model \"%s\"", name),
            errhint("Use 'bursa_wolf' or 'molodensky_badekas' between two datums, and "
                    "'similarity' or 'affine' between two planes."));
}

static FitState *fit_state(FunctionCallInfo fcinfo)
{
    MemoryContext context;

    if (!AggCheckCallContext(fcinfo, &context))
        elog(ERROR, "helmert_fit's support function was called outside an aggregate");
    if (!PG_ARGISNULL(0))
        return (FitState *)PG_GETARG_POINTER(0);

    FitState *state = MemoryContextAllocZero(context, sizeof *state);
    state->collection = gk_new_collection(context);
    state->options.plane_model = GK_ABSENT;
    return state;
}

/* The first point settles the options. */
static void keep_options(FitState *state, GkFitOptions options)
{
    bool first = state->collection->control.count == 0;

    if (!first && options.weighted != state->options.weighted)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("sigma is null for some control points"),
                errhint("Give it for all points or for none."));
    if (!first && (options.centred != state->options.centred ||
                   options.plane_model != state->options.plane_model))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("model differs between the control points of one fit"));
    state->options = options;
}

static void add_plane_point(FunctionCallInfo fcinfo, FitState *state, GkFitOptions options)
{
    GkPoint from, to;

    if (gk_ellipsoidal_arg(fcinfo, 5))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a plane fit takes no heights"), errhint("Leave out ellipsoidal_z."));
    if (!gk_plane_pair_of(PG_GETARG_DATUM(1), PG_GETARG_DATUM(2), &from, &to))
        return;
    keep_options(state, options);
    if (state->collection->control.count == 0) {
        state->source_srid = from.srid;
        state->target_srid = to.srid;
    }
    gk_require_plane_srids(&from, &to, state->source_srid, state->target_srid, "The first point");
    gk_collect_point(state->collection,
                     (GkControlPoint){from.at, to.at, gk_sigma_arg(fcinfo, 3, 1), false});
}

/* (state, source, target [, sigma [, model [, ellipsoidal_z]]]) */
SQL_FUNCTION(helmert_fit_step)
{
    FitState *state = fit_state(fcinfo);
    GkPair pair;

    if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_POINTER(state);

    GkFitOptions options = options_arg(fcinfo);
    if (options.plane_model != GK_ABSENT) {
        add_plane_point(fcinfo, state, options);
    } else if (gk_new_pair_of(state->collection, PG_GETARG_DATUM(1), PG_GETARG_DATUM(2),
                              gk_ellipsoidal_arg(fcinfo, 5), &pair)) {
        keep_options(state, options);
        gk_collect_pair(state->collection, &pair, gk_sigma_arg(fcinfo, 3, 1));
    }
    PG_RETURN_POINTER(state);
}

SQL_FUNCTION(helmert_fit_geocentric_step)
{
    FitState *state = fit_state(fcinfo);
    double misfit_m;

    state->geocentric = true;
    for (int arg = 1; arg <= 6; arg++)
        if (PG_ARGISNULL(arg))
            PG_RETURN_POINTER(state);

    GkVec source = gk_geocentric_arg(fcinfo, 1, GK_LOWEST_HEIGHT_M, -GK_LOWEST_HEIGHT_M);
    GkVec target = gk_geocentric_arg(fcinfo, 4, GK_LOWEST_HEIGHT_M, -GK_LOWEST_HEIGHT_M);
    unsigned swaps = gk_geocentric_swaps(source, target, &misfit_m);

    gk_count_suspect_pair(&state->collection->suspects, swaps, misfit_m);
    gk_collect_point(state->collection, (GkControlPoint){source, target, 1, true});
    PG_RETURN_POINTER(state);
}

static void warn_of_global_test(const GkGlobalTest *test, const GkParams *params)
{
    ereport(WARNING, errmsg("control points fit worse than their sigma allows"),
            errdetail("The residuals are %.1f times as large as expected. Chi-square is %.1f, and "
                      "the limit for %.0f degrees of freedom is %.1f.",
                      params->sigma0, test->chi_square, params->redundancy, test->limit),
            test->outliers > 0
                ? errhint("Without %zu of the %d points the test passes. helmert_residual marks "
                          "the outliers: leave them out, and fit again.",
                          test->outliers, params->point_count)
                : errhint("No few points can be blamed. Either sigma is too small, or the model "
                          "cannot follow the old network."));
}

/* Sorting changes no later result, so the state may go on in a window. */
SQL_FUNCTION(helmert_fit_final)
{
    const FitState *state = fit_state(fcinfo);
    const GkCollection *collection = state->collection;
    GkControl control = collection->control;
    GkGlobalTest test;
    GkParams params;

    qsort(control.points, control.count, sizeof(GkControlPoint), gk_compare_control_points);
    if (state->geocentric && control.count > 0) {
        GkVec middle = gk_to_geodetic(&gk_wgs84, control.points[control.count / 2].source);

        control.local = gk_local_datum_near(middle.x, middle.y);
    }
    gk_warn_of_swaps(&collection->suspects, !state->geocentric);
    gk_report_far_apart(WARNING, &collection->suspects);

    GkFitStatus status = gk_fit_and_test(&gk_host, &control, state->options, &params, &test);
    if (state->options.plane_model == GK_ABSENT) {
        gk_require_fit(status, &control);
    } else {
        gk_require_plane_fit(status, &control, state->options.plane_model);
        params.source_srid = state->source_srid;
        params.target_srid = state->target_srid;
    }
    if (test.failed)
        warn_of_global_test(&test, &params);
    gk_carry_own_systems(collection, &params);
    params.name = "helmert_fit";
    params.utm_zone = collection->utm_zone;
    PG_RETURN_POINTER(gk_params_datum(&params));
}
