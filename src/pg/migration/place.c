/*
 * Measures how a conversion distorts the map at one place, for the plan and the report. It converts
 * lines there, so the result includes the two projections and the datum shift, whatever its method.
 * These functions begin with (geom, params, to_srid, gk_zone), and raise no error and no warning.
 */
#include "pg/migration/check.h"

/* Short enough to lie in one cell of a grid, and long enough for 0.01 ppm. */
#define LINE_M 10.0
#define DIRECTIONS 12

typedef struct {
    GkSet *set;
    GkRequest request;
    GkVec at; /* the first vertex */
} Place;

static bool read_place(FunctionCallInfo fcinfo, Place *place)
{
    GkGeometryCopy copy;

    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2) ||
        gk_try_copy_geometry(PG_GETARG_DATUM(0), &copy) != GK_GEOMETRY_OK ||
        copy.geometry.shape.run_count == 0)
        return false;

    const double *vertex = copy.geometry.shape.runs[0].coordinates;

    *place = (Place){gk_set_arg(fcinfo, 1),
                     gk_request(GK_TO_GLOBAL, copy.geometry.srid, PG_GETARG_INT32(2)),
                     {vertex[0], vertex[1], 0}};
    place->request.gk_zone = gk_zone_arg(fcinfo, 3);
    gk_allow_own_systems(place->set, &place->request);
    return true;
}

/* Converts the point that lies at an offset from the place. */
static bool convert_near(const Place *place, double dx, double dy, GkVec *point, GkOutcome *outcome)
{
    *point = (GkVec){place->at.x + dx, place->at.y + dy, 0};
    return !gk_refused(gk_convert_point(gk_cache, place->set, &place->request, point, outcome));
}

/* Takes a place in the new system to a system on the old datum. */
static bool move_back(Place *place, int old_srid)
{
    GkRequest back = gk_request(GK_TO_LOCAL, place->request.to_srid, old_srid);
    GkOutcome outcome;

    place->request.from_srid = old_srid;
    place->request.gk_zone = GK_NO_ZONE;
    gk_allow_own_systems(place->set, &place->request);
    gk_allow_own_systems(place->set, &back);
    return !gk_refused(gk_convert_point(gk_cache, place->set, &back, &place->at, &outcome));
}

/* With a fifth argument, the geometry has been converted, and that is its old SRID. */
SQL_FUNCTION(gkutm_place_of)
{
    Place place;
    GkOutcome outcome;
    GkVec start, end = {0};

    if (!read_place(fcinfo, &place) ||
        (PG_NARGS() > 4 && !PG_ARGISNULL(4) && !move_back(&place, PG_GETARG_INT32(4))) ||
        !convert_near(&place, 0, 0, &start, &outcome))
        PG_RETURN_NULL();

    bool plane = gk_is_plane(&place.set->params); /* which has no datum */
    GkVec degrees = plane ? (GkVec){0} : gk_system_to_degrees(outcome.from, place.at);
    int system = outcome.from->code;
    bool measured =
        (plane || (outcome.from->kind != GK_GEOGRAPHIC && outcome.to->kind != GK_GEOGRAPHIC)) &&
        convert_near(&place, 0, LINE_M, &end, &outcome);
    GkVec line = gk_sub(end, start);

    /* The line pointed to grid north, so its new bearing is the change of every bearing. */
    return gk_row_result(
        fcinfo,
        (Datum[]){Float8GetDatum(place.at.x), Float8GetDatum(place.at.y), Float8GetDatum(degrees.x),
                  Float8GetDatum(degrees.y), Float8GetDatum((gk_norm(line) / LINE_M - 1) * 1e6),
                  Float8GetDatum(gk_atan2(line.x, line.y) * GK_DEG_PER_RAD),
                  Float8GetDatum(start.x), Float8GetDatum(start.y), Int32GetDatum(system)},
        (bool[]){false, false, plane, plane, !measured, !measured, false, false, false});
}

/* The gap as a share of the edge's length, at its worst over the directions. False if an end is
 * refused. */
static bool relative_gap(const Place *place, double length_m, double *worst)
{
    GkOutcome outcome;
    GkVec start, middle, end;

    *worst = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        double dx = length_m / 2 * sin(i * M_PI / DIRECTIONS),
               dy = length_m / 2 * cos(i * M_PI / DIRECTIONS);

        if (!convert_near(place, -dx, -dy, &start, &outcome) ||
            !convert_near(place, 0, 0, &middle, &outcome) ||
            !convert_near(place, dx, dy, &end, &outcome))
            return false;

        GkVec edge = gk_sub(end, start), half = gk_sub(middle, start);

        *worst = gk_max(
            fabs(edge.x * half.y - edge.y * half.x) / (edge.x * edge.x + edge.y * edge.y), *worst);
    }
    return true;
}

/*
 * The fifth argument is the length of an edge. Gives the metres by which its middle leaves it. If
 * the edge reaches beyond the set's area, a shorter one is measured: the gap grows with the square
 * of the length.
 */
SQL_FUNCTION(gkutm_gap_at)
{
    Place place;
    double length_m = PG_ARGISNULL(4) ? 0 : PG_GETARG_FLOAT8(4), share;

    if (!read_place(fcinfo, &place))
        PG_RETURN_NULL();
    for (int parts = 1; parts <= 1024 && length_m > 0; parts *= 2)
        if (relative_gap(&place, length_m / parts, &share))
            PG_RETURN_FLOAT8(share * parts * length_m);
    PG_RETURN_NULL();
}
