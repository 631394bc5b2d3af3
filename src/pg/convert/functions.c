/*
 * The conversions that SQL calls, for geometries and for numbers. None of them is STRICT, because a
 * NULL set must be an error: in an UPDATE with a missed join, a NULL result would erase the data.
 */
#include "pg/convert/functions.h"

#include "access/xact.h"

#include "pg/convert/geometry.h"

/* The start of the statement that last got the warning about the area. */
static TimestampTz area_warning_at;

static inline bool has_warned(void)
{
    return unlikely(area_warning_at != 0) && area_warning_at == GetCurrentStatementStartTimestamp();
}

static void warn_of_heights(const GkParams *params)
{
    static int64 warned_at;
    const char *detail = "It was fitted without heights. They come out tens of metres off.";

    if (params->grid_hash != NULL)
        detail = "A grid shifts positions only. Heights are returned as given.";
    else if (gk_is_plane(params))
        detail = "It maps one plane to another. Heights are returned as given.";
    else if (gk_is_registered_in_2d(params))
        detail = "The EPSG registry defines it for longitude and latitude only. Heights can come "
                 "out tens of metres off.";
    if (gk_first_time_in_statement(&warned_at))
        ereport(WARNING, errmsg("parameter set \"%s\" does not convert heights", params->name),
                errdetail("%s", detail),
                errhint("Convert ellipsoidal heights with a set that was fitted with heights."));
}

/* `outcome` tells where the data lies, and may be NULL. */
static void warn_of_caveats(unsigned caveats, const GkParams *params, const GkOutcome *outcome)
{
    static int64 warned_at;

    if (caveats & GK_HEIGHTS_UNFIT)
        warn_of_heights(params);
    if (!(caveats & GK_COARSE_SET) || !gk_first_time_in_statement(&warned_at))
        return;

    const char *hint = "gkutm_sets_for lists the sets that cover a place. For a better one, fit it "
                       "to control points with helmert_fit.";
    if (outcome != NULL && outcome->box.xmin <= outcome->box.xmax)
        hint = gk_sets_sentence((GkDatumId)params->source_datum,
                                gk_system_to_degrees(outcome->to, gk_box_centre(&outcome->box)),
                                params);
    ereport(WARNING, errmsg("parameter set \"%s\" is coarse", params->name),
            errdetail("Its stated accuracy is %g m.", params->accuracy_m), errhint("%s", hint));
}

void gk_warn_of_caveats(unsigned caveats, const GkParams *params)
{
    warn_of_caveats(caveats, params, NULL);
}

void gk_convert_or_raise(GkSet *set, GkRequest *request, const GkShape *shape, GkOutcome *outcome)
{
    request->warned = has_warned();
    if (unlikely(gk_convert(gk_cache, set, request, shape, outcome) != GK_OK)) {
        gk_report(&outcome->problem, &set->params);
        area_warning_at = GetCurrentStatementStartTimestamp();
    }
    if (unlikely(outcome->caveats != 0))
        warn_of_caveats(outcome->caveats, &set->params, outcome);
}

GkVec gk_convert_point_or_raise(GkSet *set, GkRequest *request, GkVec point, GkOutcome *outcome)
{
    double xyz[3] = {point.x, point.y, point.z};
    GkRun run = {xyz, 1, true};

    gk_convert_or_raise(set, request, &(GkShape){&run, 1, request->with_height ? 3 : 2}, outcome);
    return (GkVec){xyz[0], xyz[1], xyz[2]};
}

/* Geometries. The first argument is not NULL. */

static pg_noinline Datum convert_any_geometry(FunctionCallInfo fcinfo, GkRequest *request,
                                              int params_arg, int z_arg)
{
    GkGeometryCopy copy;
    GkGeometry *geometry = &copy.geometry;
    GkOutcome outcome;

    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    request->from_srid = geometry->srid;
    request->with_height = geometry->has_z && PG_GETARG_BOOL(z_arg);
    gk_convert_or_raise(gk_set_arg(fcinfo, params_arg), request, &geometry->shape, &outcome);

    size_t length =
        gk_geometry_finish(geometry, outcome.to->code, &outcome.box, request->with_height);
    SET_VARSIZE(geometry->bytes, length);
    PG_RETURN_POINTER(geometry->bytes);
}

/* For a stored XY point, copying and parsing it as any geometry would cost more than converting it.
 */
static pg_attribute_always_inline Datum convert_geometry(FunctionCallInfo fcinfo,
                                                         GkRequest *request, int params_arg,
                                                         int z_arg)
{
    const struct varlena *stored = PG_GETARG_RAW_VARLENA_P(0);
    double xy[2];

    if (unlikely(PG_ARGISNULL(z_arg)))
        gk_require_arg(fcinfo, z_arg, "ellipsoidal_z");
    if (VARATT_IS_SHORT(stored) && VARSIZE_SHORT(stored) == VARHDRSZ_SHORT + GK_XY_POINT_BYTES &&
        gk_read_xy_point((const uint8_t *)VARDATA_SHORT(stored), &request->from_srid, xy)) {
        GkSet *set = gk_set_arg(fcinfo, params_arg);
        struct varlena *result = palloc(VARHDRSZ + GK_XY_POINT_BYTES);

        request->warned = has_warned();

        int srid = gk_convert_quietly(gk_cache, set, request, xy);
        if (likely(srid != 0)) {
            SET_VARSIZE(result, VARHDRSZ + GK_XY_POINT_BYTES);
            gk_write_xy_point((uint8_t *)VARDATA(result), srid, xy);
            PG_RETURN_POINTER(result);
        }
    }
    return convert_any_geometry(fcinfo, request, params_arg, z_arg);
}

static inline Datum geometry_across(FunctionCallInfo fcinfo, GkWay way)
{
    GkRequest request = gk_request(way, 0, 0);

    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    request.utm_zone = gk_zone_arg(fcinfo, 2);
    request.gk_zone = gk_zone_arg(fcinfo, 3);
    return convert_geometry(fcinfo, &request, 1, 4);
}

SQL_FUNCTION(gk_to_utm_geometry)
{
    return geometry_across(fcinfo, GK_TO_GLOBAL);
}

SQL_FUNCTION(utm_to_gk_geometry)
{
    return geometry_across(fcinfo, GK_TO_LOCAL);
}

SQL_FUNCTION(gkutm_transform)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 1, "to_srid");

    GkRequest request = gk_request(GK_TO_SRID, 0, PG_GETARG_INT32(1));
    return convert_geometry(fcinfo, &request, 2, 3);
}

/* Numbers. The arguments begin with two coordinates that are not NULL, a height and the set. */

static inline Datum convert_numbers(FunctionCallInfo fcinfo, GkSet *set, GkRequest *request)
{
    GkOutcome outcome;
    GkVec point = {PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1),
                   PG_ARGISNULL(2) ? 0 : PG_GETARG_FLOAT8(2)};

    request->with_height = !PG_ARGISNULL(2);
    point = gk_convert_point_or_raise(set, request, point, &outcome);
    return gk_row_result(fcinfo,
                         (Datum[]){Float8GetDatum(point.x), Float8GetDatum(point.y),
                                   Float8GetDatum(point.z), Int32GetDatum(outcome.to->zone)},
                         (bool[]){false, false, !request->with_height, false});
}

static inline Datum numbers_across(FunctionCallInfo fcinfo, GkWay way)
{
    GkRequest request = gk_request(way, 0, 0);

    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();
    request.utm_zone = gk_zone_arg(fcinfo, 4);
    request.gk_zone = gk_zone_arg(fcinfo, 5);
    return convert_numbers(fcinfo, gk_set_arg(fcinfo, 3), &request);
}

SQL_FUNCTION(gk_to_utm)
{
    return numbers_across(fcinfo, GK_TO_GLOBAL);
}

SQL_FUNCTION(utm_to_gk)
{
    return numbers_across(fcinfo, GK_TO_LOCAL);
}

/* (easting, northing, from_srid, to_srid, params, height) */
SQL_FUNCTION(gkutm_transform_numbers)
{
    GkOutcome outcome;

    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 2, "from_srid");
    gk_require_arg(fcinfo, 3, "to_srid");
    /* The core would take a negative number for a zone without its prefix. */
    if (PG_GETARG_INT32(2) < 0)
        gk_system_of(PG_GETARG_INT32(2));

    GkRequest request = gk_request(GK_TO_SRID, PG_GETARG_INT32(2), PG_GETARG_INT32(3));
    request.with_height = !PG_ARGISNULL(5);

    GkVec point = {PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1),
                   request.with_height ? PG_GETARG_FLOAT8(5) : 0};
    point = gk_convert_point_or_raise(gk_set_arg(fcinfo, 4), &request, point, &outcome);
    return gk_row_result(
        fcinfo,
        (Datum[]){Float8GetDatum(point.x), Float8GetDatum(point.y), Float8GetDatum(point.z)},
        (bool[]){false, false, !request.with_height});
}

static Datum degrees_across(FunctionCallInfo fcinfo, GkWay way)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();

    GkSet *set = gk_set_arg(fcinfo, 3);
    int degrees = gk_datums[set->params.target_datum].geographic_srid;
    GkRequest request =
        way == GK_TO_LOCAL ? gk_request(way, degrees, 0) : gk_request(way, 0, degrees);

    request.gk_zone = gk_zone_arg(fcinfo, 4);
    return convert_numbers(fcinfo, set, &request);
}

SQL_FUNCTION(wgs84_to_gk)
{
    return degrees_across(fcinfo, GK_TO_LOCAL);
}

SQL_FUNCTION(gk_to_wgs84)
{
    return degrees_across(fcinfo, GK_TO_GLOBAL);
}
