/*
 * Measures how a conversion distorts the map at one place, for the plan. It converts a short line
 * there, so the result includes the two projections and the datum shift, whatever its method.
 */
#include "pg/migration/check.h"

/* Short enough to lie in one cell of a grid, and long enough for 0.01 ppm. */
#define LINE_M 10.0

/* (geom, params, to_srid, gk_zone). It raises no error and no warning. */
SQL_FUNCTION(gkutm_place_of)
{
    GkGeometryCopy copy;
    GkOutcome outcome;

    if (PG_ARGISNULL(0) || PG_ARGISNULL(2) ||
        gk_try_copy_geometry(PG_GETARG_DATUM(0), &copy) != GK_GEOMETRY_OK ||
        copy.geometry.shape.run_count == 0)
        PG_RETURN_NULL();

    const double *vertex = copy.geometry.shape.runs[0].coordinates;
    GkVec given = {vertex[0], vertex[1], 0};
    GkVec start = given, end = {given.x, given.y + LINE_M, 0};
    GkRequest request = gk_request(GK_TO_GLOBAL, copy.geometry.srid, PG_GETARG_INT32(2));
    GkSet *set = gk_set_arg(fcinfo, 1);

    request.gk_zone = gk_zone_arg(fcinfo, 3);
    if (gk_refused(gk_convert_point(gk_cache, set, &request, &start, &outcome)))
        PG_RETURN_NULL();

    GkVec degrees = gk_system_to_degrees(outcome.from, given);
    bool measured = outcome.from->kind != GK_GEOGRAPHIC && outcome.to->kind != GK_GEOGRAPHIC &&
                    !gk_refused(gk_convert_point(gk_cache, set, &request, &end, &outcome));
    GkVec line = gk_sub(end, start);

    /* The line pointed to grid north, so its new bearing is the change of every bearing. */
    return gk_row_result(fcinfo,
                         (Datum[]){Float8GetDatum(given.x), Float8GetDatum(given.y),
                                   Float8GetDatum(degrees.x), Float8GetDatum(degrees.y),
                                   Float8GetDatum((gk_norm(line) / LINE_M - 1) * 1e6),
                                   Float8GetDatum(gk_atan2(line.x, line.y) * GK_DEG_PER_RAD)},
                         (bool[]){false, false, false, false, !measured, !measured});
}
