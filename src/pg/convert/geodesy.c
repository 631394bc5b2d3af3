/* The steps of the chain as SQL functions. They are plain mathematics, and screen nothing. */
#include "pg/convert/problem.h"

static const GkEllipsoid *ellipsoid_arg(FunctionCallInfo fcinfo, int arg)
{
    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(arg));
    StringInfoData names;

    for (const GkEllipsoid *const *known = gk_ellipsoids; *known != NULL; known++)
        if (pg_strcasecmp(name, (*known)->name) == 0)
            return *known;
    initStringInfo(&names);
    for (const GkEllipsoid *const *known = gk_ellipsoids; *known != NULL; known++)
        appendStringInfo(&names, "%s'%s'", names.len > 0 ? ", " : "", (*known)->name);
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("unknown ellipsoid \"%s\"", name), errhint("Use one of %s.", names.data));
}

static GkVec degrees_arg(FunctionCallInfo fcinfo)
{
    double lon_deg = gk_finite_arg(fcinfo, 0, "longitude");
    double lat_deg = gk_finite_arg(fcinfo, 1, "latitude");

    if (fabs(lon_deg) > 360 || fabs(lat_deg) > 90)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("longitude or latitude is out of range"),
                errdetail("The point is (%.12g, %.12g).", lon_deg, lat_deg),
                errhint("Give degrees, longitude first."));
    return (GkVec){lon_deg, lat_deg, 0};
}

SQL_FUNCTION(gkutm_to_geocentric)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 3, "ellipsoid");

    GkVec point = degrees_arg(fcinfo);
    point.z = gk_finite_arg(fcinfo, 2, "height");
    point = gk_to_geocentric(ellipsoid_arg(fcinfo, 3), point);
    return gk_numbers_result(fcinfo, (double[]){point.x, point.y, point.z}, 3);
}

SQL_FUNCTION(gkutm_to_geodetic)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 3, "ellipsoid");

    GkVec point = gk_geocentric_arg(fcinfo, 0, GK_MIN_RADIUS_M - GK_MEAN_RADIUS_M, 1e12);
    point = gk_to_geodetic(ellipsoid_arg(fcinfo, 3), point);
    return gk_numbers_result(fcinfo, (double[]){point.x, point.y, point.z}, 3);
}

static GkTmerc projection_arg(FunctionCallInfo fcinfo, int arg)
{
    gk_require_arg(fcinfo, arg, "srid");

    GkSystem system = gk_system_of(PG_GETARG_INT32(arg));
    if (system.kind == GK_GEOGRAPHIC)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("SRID %d is not a projection", system.code),
                errhint("The view gkutm_systems lists the supported SRIDs."));
    return system.tmerc;
}

static Datum projection_result(FunctionCallInfo fcinfo, const GkTmerc *tmerc, GkVec result,
                               GkVec geodetic)
{
    GkDistortion distortion = gk_distortion(tmerc, geodetic);

    if (isnan(result.x + result.y + distortion.scale))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("point is beyond the reach of the projection"),
                errdetail("The series holds to %.0f km from the central meridian.",
                          GK_TMERC_REACH_M / 1000));
    return gk_numbers_result(
        fcinfo, (double[]){result.x, result.y, distortion.scale, distortion.convergence_deg}, 4);
}

SQL_FUNCTION(gkutm_project)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();

    GkTmerc tmerc = projection_arg(fcinfo, 2);
    GkVec geodetic = degrees_arg(fcinfo);
    return projection_result(fcinfo, &tmerc, gk_project(&tmerc, geodetic), geodetic);
}

SQL_FUNCTION(gkutm_unproject)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();

    GkTmerc tmerc = projection_arg(fcinfo, 2);
    GkVec grid = {gk_finite_arg(fcinfo, 0, "easting"), gk_finite_arg(fcinfo, 1, "northing"), 0};
    GkVec geodetic = gk_unproject(&tmerc, grid);
    return projection_result(fcinfo, &tmerc, geodetic, geodetic);
}
