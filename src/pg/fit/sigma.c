#include "pg/fit/sigma.h"

#include "pg/convert/convert.h"

#define ELLIPSE_VERTICES 73
/* A point farther from the surface is most likely in degrees or in a projection. */
#define SURFACE_M 1e5

void gk_warn_if_extrapolated(const GkParams *params, GkVec place)
{
    static int64 warned_at;
    double distance = params->point_count == GK_ABSENT ? 0 : gk_distance_to_hull(params, place);

    if (distance > 0 && gk_first_time_in_statement(&warned_at))
        ereport(
            WARNING,
            errmsg("point lies outside the control points of parameter set \"%s\"", params->name),
            errdetail("It is %.0f m from their hull. There the standard deviation is only a "
                      "lower bound: the fit has not seen how the old network is distorted.",
                      distance),
            errhint("Add control points around the place, or check the set against known "
                    "points with helmert_residual."));
}

static void require_sigma(const GkParams *params)
{
    if (!gk_has_sigma(params) && isnan(params->plane_covariance[0]))
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("parameter set \"%s\" has no standard deviations or covariance", params->name),
            isnan(params->accuracy_m)
                ? errdetail("It states no accuracy either.")
                : errdetail("Its stated accuracy is %g m.", params->accuracy_m),
            errhint("Use a set that has them, such as one from helmert_fit."));
}

static GkSigma sigma_on_local_datum(const GkParams *params, GkVec geocentric)
{
    if (params->point_count != GK_ABSENT)
        gk_warn_if_extrapolated(
            params, gk_to_geodetic(gk_datums[params->source_datum].ellipsoid, geocentric));
    return gk_sigma(params, geocentric);
}

/* The point may be on either side of the set. It is screened as for a conversion to the other. */
static GkSigma sigma_across_datums(GkSet *set, const GkPoint *point, GkSystem *system)
{
    const GkParams *params = &set->params;
    bool global = point->srid != 0 && gk_is_global(gk_params_system_of(params, point->srid).datum);
    int other_side =
        gk_datums[global ? params->source_datum : params->target_datum].geographic_srid;
    GkRequest request = gk_request(global ? GK_TO_LOCAL : GK_TO_GLOBAL, point->srid, other_side);
    GkOutcome outcome;
    GkVec converted = gk_convert_point_or_raise(set, &request, point->at, &outcome);
    GkVec local = global ? converted : gk_system_to_degrees(outcome.from, point->at);

    local.z = 0;
    *system = *outcome.from;
    return sigma_on_local_datum(params,
                                gk_to_geocentric(gk_datums[params->source_datum].ellipsoid, local));
}

/* The SRID tells in which plane the point is. Where both have the same, it is the source. */
static double sigma_in_plane(const GkParams *params, const GkPoint *point)
{
    bool in_source = point->srid == params->source_srid;
    GkVec source = in_source ? point->at : gk_plane_preimage(params, point->at, false);

    if (!in_source && point->srid != params->target_srid)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("point is in neither plane of parameter set \"%s\"", params->name),
                errdetail("It has SRID %d, and the set leads from %d to %d.", point->srid,
                          params->source_srid, params->target_srid));
    if (!isfinite(source.x + source.y))
        gk_report(&(GkProblem){.status = GK_NOT_FINITE, .point = point->at}, params);
    gk_warn_if_extrapolated(params, source);
    return gk_plane_sigma(params, source);
}

static Datum sigma_result(FunctionCallInfo fcinfo, GkSigma s)
{
    double columns[] = {s.geocentric.x, s.geocentric.y, s.geocentric.z, s.horizon.x,  s.horizon.y,
                        s.horizon.z,    s.semi_major,   s.semi_minor,   s.azimuth_deg};

    return gk_numbers_result(fcinfo, columns, GK_LENGTH(columns));
}

/* A plane has no geocentric axes and no height, and a circle has no azimuth. */
static Datum plane_sigma_result(FunctionCallInfo fcinfo, double sigma)
{
    Datum value = Float8GetDatum(sigma);

    return gk_row_result(fcinfo, (Datum[]){0, 0, 0, value, value, 0, value, value, 0},
                         (bool[]){true, true, true, false, false, true, false, false, true});
}

SQL_FUNCTION(helmert_sigma)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_sigma(params);
    if (gk_is_plane(params))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("parameter set \"%s\" is a plane set, and takes no geocentric point",
                       params->name),
                errhint("Give the point as a geometry."));
    return sigma_result(
        fcinfo, sigma_on_local_datum(params, gk_geocentric_arg(fcinfo, 0, -SURFACE_M, SURFACE_M)));
}

SQL_FUNCTION(helmert_sigma_geometry)
{
    GkPoint point;
    GkSystem system;

    if (PG_ARGISNULL(0) || !gk_point_of(PG_GETARG_DATUM(0), &point))
        PG_RETURN_NULL();

    GkSet *set = gk_set_arg(fcinfo, 1);
    require_sigma(&set->params);
    return gk_is_plane(&set->params)
               ? plane_sigma_result(fcinfo, sigma_in_plane(&set->params, &point))
               : sigma_result(fcinfo, sigma_across_datums(set, &point, &system));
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

    GkSet *set = gk_set_arg(fcinfo, 1);
    const GkParams *params = &set->params;
    require_sigma(params);
    if (gk_is_plane(params)) {
        gk_plane_ellipse(params, sigma_in_plane(params, &point), confidence, point.at,
                         point.srid == params->source_srid, ring, ELLIPSE_VERTICES);
    } else {
        GkSigma sigma = sigma_across_datums(set, &point, &system);

        gk_error_ellipse(&sigma, confidence, &system, point.at, ring, ELLIPSE_VERTICES);
    }
    return gk_geometry_datum(GK_POLYGON, point.srid, ring, ELLIPSE_VERTICES);
}
