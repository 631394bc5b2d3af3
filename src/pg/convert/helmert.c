/* The Helmert step alone, and the errors that its parameters cause. */
#include "pg/convert/functions.h"

#include "core/sets/sets.h"
#include "pg/convert/geometry.h"
#include "pg/sets/sets.h"

#define ELLIPSE_VERTICES 73
/* A point farther from the surface is most likely in degrees or in a projection. */
#define SURFACE_M 1e5

static void require_helmert(const GkParams *params)
{
    if (params->grid_hash != NULL)
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("parameter set \"%s\" is a grid, and has no Helmert parameters", params->name));
}

static void require_sigma(const GkParams *params)
{
    if (!gk_has_sigma(params))
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("parameter set \"%s\" has no standard deviations or covariance", params->name),
            isnan(params->accuracy_m)
                ? errdetail("It states no accuracy either.")
                : errdetail("Its stated accuracy is %g m.", params->accuracy_m),
            errhint("Use a set that has them, such as one from helmert_fit."));
}

static bool null_coordinate(FunctionCallInfo fcinfo)
{
    return PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2);
}

SQL_FUNCTION(helmert_apply)
{
    if (null_coordinate(fcinfo))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_helmert(params);
    gk_require_arg(fcinfo, 4, "inverse");

    GkAffine helmert =
        gk_helmert(params, PG_GETARG_BOOL(4) ? GK_GLOBAL_TO_LOCAL : GK_LOCAL_TO_GLOBAL);
    GkVec point = gk_affine_apply(&helmert, gk_vec_arg(fcinfo, 0));
    return gk_numbers_result(fcinfo, (double[]){point.x, point.y, point.z}, 3);
}

SQL_FUNCTION(helmert_jacobian)
{
    GkVec columns[GK_PARAMETERS];
    double rows[3][GK_PARAMETERS];

    if (null_coordinate(fcinfo))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_helmert(params);
    gk_helmert_jacobian(params, gk_vec_arg(fcinfo, 0), columns);
    for (int i = 0; i < GK_PARAMETERS; i++) {
        rows[0][i] = columns[i].x;
        rows[1][i] = columns[i].y;
        rows[2][i] = columns[i].z;
    }
    return gk_matrix_datum((const double *)rows, 3, GK_PARAMETERS);
}

static Datum sigma_result(FunctionCallInfo fcinfo, GkSigma s)
{
    double columns[] = {s.geocentric.x, s.geocentric.y, s.geocentric.z, s.horizon.x,  s.horizon.y,
                        s.horizon.z,    s.semi_major,   s.semi_minor,   s.azimuth_deg};

    return gk_numbers_result(fcinfo, columns, GK_LENGTH(columns));
}

SQL_FUNCTION(helmert_sigma)
{
    if (null_coordinate(fcinfo))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_sigma(params);
    return sigma_result(fcinfo,
                        gk_sigma(params, gk_geocentric_arg(fcinfo, 0, -SURFACE_M, SURFACE_M)));
}

/* The point may be on either side of the set. It is screened as for a conversion to the other. */
static GkSigma sigma_at(FunctionCallInfo fcinfo, const GkPoint *point, GkSystem *system)
{
    GkSet *set = gk_set_arg(fcinfo, 1);
    const GkParams *params = &set->params;
    bool global = point->srid != 0 && gk_is_global(gk_system_of(point->srid).datum);
    int other_side =
        gk_datums[global ? params->source_datum : params->target_datum].geographic_srid;
    GkRequest request = gk_request(global ? GK_TO_LOCAL : GK_TO_GLOBAL, point->srid, other_side);
    GkOutcome outcome;

    require_sigma(params);

    GkVec converted = gk_convert_point_or_raise(set, &request, point->at, &outcome);
    GkVec local = global ? converted : gk_system_to_degrees(outcome.from, point->at);

    local.z = 0;
    *system = *outcome.from;
    return gk_sigma(params, gk_to_geocentric(gk_datums[params->source_datum].ellipsoid, local));
}

SQL_FUNCTION(helmert_sigma_geometry)
{
    GkPoint point;
    GkSystem system;

    if (PG_ARGISNULL(0) || !gk_point_of(PG_GETARG_DATUM(0), &point))
        PG_RETURN_NULL();
    return sigma_result(fcinfo, sigma_at(fcinfo, &point, &system));
}

SQL_FUNCTION(helmert_ellipse)
{
    GkPoint point;
    GkSystem system;
    double ring[2 * ELLIPSE_VERTICES];

    if (PG_ARGISNULL(0) || !gk_point_of(PG_GETARG_DATUM(0), &point))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 2, "confidence");

    double confidence = PG_GETARG_FLOAT8(2);
    if (!(confidence > 0 && confidence < 1))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("confidence must lie between 0 and 1"),
                errdetail("The value is %g.", confidence), errhint("For 95 %%, write 0.95."));

    GkSigma sigma = sigma_at(fcinfo, &point, &system);
    gk_error_ellipse(&sigma, confidence, &system, point.at, ring, ELLIPSE_VERTICES);
    return gk_geometry_datum(GK_POLYGON, point.srid, ring, ELLIPSE_VERTICES);
}
