/* helmert_residual: what a set leaves over at one control point. */
#include "pg/fit/control_points.h"

#include "pg/convert/convert.h"
#include "pg/fit/plane_points.h"

enum { SOURCE_ARG, TARGET_ARG, PARAMS_ARG, SIGMA_ARG, ELLIPSOIDAL_ARG, MAGNIFICATION_ARG };

typedef struct {
    GkControlPoint point;
    GkVec residual;
    GkVec converted, target; /* in the target's system */
    int srid;
} Comparison;

static void warn_once_of_swaps(const GkPair *pair)
{
    static int64 warned_at;
    GkSuspectPairs suspects = {0};

    if (pair->swaps == 0 || !gk_first_time_in_statement(&warned_at))
        return;
    gk_count_suspect_pair(&suspects, pair->swaps, pair->misfit_m);
    gk_warn_of_swaps(&suspects, true);
}

static bool compare_across_datums(FunctionCallInfo fcinfo, GkSet *set, Comparison *result)
{
    GkPair pair;
    GkOutcome outcome;

    if (!gk_pair_of(&set->params, PG_GETARG_DATUM(SOURCE_ARG), PG_GETARG_DATUM(TARGET_ARG),
                    gk_ellipsoidal_arg(fcinfo, ELLIPSOIDAL_ARG), &pair))
        return false;
    warn_once_of_swaps(&pair);

    GkRequest request =
        gk_request(GK_TO_GLOBAL, pair.local.code, gk_datums[pair.global.datum].geographic_srid);
    GkControlPoint point = gk_control_point(&pair, 1);

    request.with_height = pair.source_height && set->params.grid_hash == NULL;
    point.with_height = point.with_height && request.with_height;

    GkVec converted = gk_convert_point_or_raise(set, &request, pair.local_point, &outcome);
    if (!point.with_height)
        converted.z = pair.target.z;
    *result = (Comparison){point, gk_residual(pair.global.tmerc.ellipsoid, converted, pair.target),
                           gk_system_from_degrees(&pair.global, converted),
                           gk_system_from_degrees(&pair.global, pair.target), pair.global_srid};
    return true;
}

static bool compare_in_plane(FunctionCallInfo fcinfo, const GkParams *params, Comparison *result)
{
    GkPoint from, to;

    if (!gk_plane_pair_of(PG_GETARG_DATUM(SOURCE_ARG), PG_GETARG_DATUM(TARGET_ARG), &from, &to))
        return false;
    gk_require_plane_srids(&from, &to, params->source_srid, params->target_srid, "The set");

    GkVec converted = gk_plane_image(params, from.at);
    *result = (Comparison){
        {from.at, to.at, 1, false}, gk_sub(to.at, converted), converted, to.at, to.srid};
    return true;
}

static Datum vector_datum(FunctionCallInfo fcinfo, const Comparison *comparison)
{
    gk_require_arg(fcinfo, MAGNIFICATION_ARG, "magnification");

    double magnification = PG_GETARG_FLOAT8(MAGNIFICATION_ARG);
    if (!(magnification > 0 && magnification <= 1e9))
        ereport(
            ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("magnification is out of range"), errdetail("The value is %g.", magnification),
            errhint(
                "Give a positive factor up to 1e9. With 1000, a millimetre is drawn as a metre."));

    GkVec start = comparison->converted;
    GkVec end = gk_add(start, gk_scale(gk_sub(comparison->target, start), magnification));
    return gk_geometry_datum(GK_LINESTRING, comparison->srid,
                             (double[]){start.x, start.y, end.x, end.y}, 2);
}

SQL_FUNCTION(helmert_residual)
{
    Comparison found;

    if (PG_ARGISNULL(SOURCE_ARG) || PG_ARGISNULL(TARGET_ARG))
        PG_RETURN_NULL();

    GkSet *set = gk_set_arg(fcinfo, PARAMS_ARG);
    const GkParams *params = &set->params;
    if (!(gk_is_plane(params) ? compare_in_plane(fcinfo, params, &found)
                              : compare_across_datums(fcinfo, set, &found)))
        PG_RETURN_NULL();
    found.point.sigma = gk_sigma_arg(fcinfo, SIGMA_ARG,
                                     isnan(params->typical_sigma_m) ? 1 : params->typical_sigma_m);

    GkResidualTest test = gk_test_residual(params, &found.point, found.residual);
    bool untested = isnan(test.standardised);
    return gk_row_result(
        fcinfo,
        (Datum[]){Float8GetDatum(found.residual.x), Float8GetDatum(found.residual.y),
                  Float8GetDatum(found.residual.z), Float8GetDatum(test.standardised),
                  BoolGetDatum(test.outlier), vector_datum(fcinfo, &found)},
        (bool[]){false, false, !found.point.with_height, untested, untested, false});
}
