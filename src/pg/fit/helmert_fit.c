/* The aggregate helmert_fit, and the residual of a control point. */
#include "pg/fit/control_points.h"

#include "core/fit/fit.h"
#include "pg/convert/convert.h"
#include "pg/sets/sets.h"

typedef struct {
    GkCollection *collection;
    bool geocentric, weighted, centred;
} FitState;

/* 1 for NULL. */
static double sigma_arg(FunctionCallInfo fcinfo, int arg)
{
    double sigma = arg < PG_NARGS() && !PG_ARGISNULL(arg) ? PG_GETARG_FLOAT8(arg) : 1;

    if (!(sigma >= 1e-6 && sigma <= 1e6))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE), errmsg("sigma is out of range"),
                errdetail("The value is %g.", sigma),
                errhint("Give a positive standard deviation in metres, from 1e-6 to 1e6."));
    return sigma;
}

static bool is_centred(FunctionCallInfo fcinfo, int arg)
{
    if (arg >= PG_NARGS())
        return false;
    gk_require_arg(fcinfo, arg, "model");

    const char *model = text_to_cstring(PG_GETARG_TEXT_PP(arg));
    bool centred = pg_strcasecmp(model, "molodensky_badekas") == 0;
    if (!centred && pg_strcasecmp(model, "bursa_wolf") != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("unknown model \"%s\"", model),
                errhint("Use 'bursa_wolf' or 'molodensky_badekas'."));
    return centred;
}

static bool ellipsoidal_arg(FunctionCallInfo fcinfo, int arg)
{
    if (arg >= PG_NARGS())
        return false;
    gk_require_arg(fcinfo, arg, "ellipsoidal_z");
    return PG_GETARG_BOOL(arg);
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
    return state;
}

/* (state, source, target [, sigma [, model [, ellipsoidal_z]]]) */
SQL_FUNCTION(helmert_fit_step)
{
    FitState *state = fit_state(fcinfo);
    bool weighted = PG_NARGS() > 3 && !PG_ARGISNULL(3);
    GkPair pair;

    if (PG_ARGISNULL(1) || PG_ARGISNULL(2) ||
        !gk_pair_of(PG_GETARG_DATUM(1), PG_GETARG_DATUM(2), ellipsoidal_arg(fcinfo, 5), &pair))
        PG_RETURN_POINTER(state);

    bool centred = is_centred(fcinfo, 4);
    bool first = state->collection->control.count == 0;
    if (!first && weighted != state->weighted)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("sigma is null for some control points"),
                errhint("Give it for all points or for none."));
    if (!first && centred != state->centred)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("model differs between the control points of one fit"));
    state->weighted = weighted;
    state->centred = centred;
    gk_collect_pair(state->collection, &pair, sigma_arg(fcinfo, 3));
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

/* Sorting changes no later result, so the state may go on in a window. */
SQL_FUNCTION(helmert_fit_final)
{
    const FitState *state = fit_state(fcinfo);
    const GkCollection *collection = state->collection;
    GkControl control = collection->control;
    GkParams params;

    qsort(control.points, control.count, sizeof(GkControlPoint), gk_compare_control_points);
    if (state->geocentric && control.count > 0) {
        GkVec middle = gk_to_geodetic(&gk_wgs84, control.points[control.count / 2].source);

        control.local = gk_local_datum_near(middle.x, middle.y);
    }
    gk_warn_of_swaps(&collection->suspects, !state->geocentric);
    gk_report_far_apart(WARNING, &collection->suspects);
    gk_require_fit(gk_fit(&gk_host, &control, state->centred, &params), &control);
    params.name = "helmert_fit";
    params.utm_zone = collection->utm_zone;
    PG_RETURN_POINTER(gk_params_datum(&params));
}

static void warn_once_of_swaps(const GkPair *pair)
{
    static int64 warned_at;
    GkSuspectPairs suspects = {0};

    if (pair->swaps == 0 || !gk_first_time_in_statement(&warned_at))
        return;
    gk_count_suspect_pair(&suspects, pair->swaps, pair->misfit_m);
    gk_warn_of_swaps(&suspects, true);
}

static Datum vector_datum(const GkPair *pair, GkVec transformed, double magnification)
{
    GkVec start = gk_system_from_degrees(&pair->global, transformed);
    GkVec target = gk_system_from_degrees(&pair->global, pair->target);
    GkVec end = gk_add(start, gk_scale(gk_sub(target, start), magnification));

    return gk_geometry_datum(GK_LINESTRING, pair->global_srid,
                             (double[]){start.x, start.y, end.x, end.y}, 2);
}

/* (source, target, params, sigma, ellipsoidal_z, magnification) */
SQL_FUNCTION(helmert_residual)
{
    GkPair pair;
    GkOutcome outcome;

    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) ||
        !gk_pair_of(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), ellipsoidal_arg(fcinfo, 4), &pair))
        PG_RETURN_NULL();
    warn_once_of_swaps(&pair);
    gk_require_arg(fcinfo, 5, "magnification");

    double magnification = PG_GETARG_FLOAT8(5);
    if (!(magnification > 0 && magnification <= 1e9))
        ereport(
            ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("magnification is out of range"), errdetail("The value is %g.", magnification),
            errhint(
                "Give a positive factor up to 1e9. With 1000, a millimetre is drawn as a metre."));

    GkSet *set = gk_set_arg(fcinfo, 2);
    GkRequest request =
        gk_request(GK_TO_GLOBAL, pair.local.code, gk_datums[pair.global.datum].geographic_srid);
    GkControlPoint point = gk_control_point(&pair, sigma_arg(fcinfo, 3));

    request.with_height = pair.source_height && set->params.grid_hash == NULL;
    point.with_height = point.with_height && request.with_height;

    GkVec transformed = gk_convert_point_or_raise(set, &request, pair.local_point, &outcome);
    if (!point.with_height)
        transformed.z = pair.target.z;

    GkVec residual = gk_residual(pair.global.tmerc.ellipsoid, transformed, pair.target);
    GkResidualTest test = gk_test_residual(&set->params, &point, residual);
    bool untested = isnan(test.standardised);

    return gk_row_result(fcinfo,
                         (Datum[]){Float8GetDatum(residual.x), Float8GetDatum(residual.y),
                                   Float8GetDatum(residual.z), Float8GetDatum(test.standardised),
                                   BoolGetDatum(test.outlier),
                                   vector_datum(&pair, transformed, magnification)},
                         (bool[]){false, false, !point.with_height, untested, untested, false});
}
