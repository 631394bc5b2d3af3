/* What SQL can learn about the reference systems, and about the sets that suit a geometry. */
#include "pg/convert/functions.h"

#include "pg/convert/geometry.h"
#include "pg/sets/sets.h"

static const char *const kinds[] = {[GK_GEOGRAPHIC] = "geographic",
                                    [GK_GAUSS_KRUEGER] = "gauss_krueger",
                                    [GK_UTM] = "utm",
                                    [GK_NATIONAL] = "national"};

/* `code` is NULL, or one with heights whose horizontal part the record is. */
static void add_system(FunctionCallInfo fcinfo, const GkSystemRecord *s, const GkHeightCode *code)
{
    const GkProjection *p = &s->projection;
    const GkDatum *datum = &gk_datums[s->datum];
    bool degrees = s->kind == GK_GEOGRAPHIC;

    gk_add_row(fcinfo,
               (Datum[]){Int32GetDatum(code ? code->srid : s->srid),
                         CStringGetTextDatum(code ? code->name : s->name),
                         CStringGetTextDatum(datum->key),
                         CStringGetTextDatum(gk_ellipsoids[s->ellipsoid]->name),
                         CStringGetTextDatum(kinds[s->kind]), Int32GetDatum(s->zone),
                         Float8GetDatum(p->meridian_deg), Float8GetDatum(p->scale),
                         Float8GetDatum(p->false_easting), Float8GetDatum(p->false_northing),
                         Float8GetDatum(p->origin_lat_deg), Float8GetDatum(s->prime_meridian_deg),
                         Float8GetDatum(s->area.xmin), Float8GetDatum(s->area.ymin),
                         Float8GetDatum(s->area.xmax), Float8GetDatum(s->area.ymax),
                         BoolGetDatum(code == NULL && gk_is_usual(s)),
                         BoolGetDatum(code ? code->withdrawn : s->withdrawn),
                         BoolGetDatum(datum->primary)},
               (bool[19]){[5] = s->zone == 0, degrees, degrees, degrees, degrees, degrees});
}

/* The SQL of 0.1.0 takes the first ten columns. */
SQL_FUNCTION(gkutm_systems)
{
    gk_begin_rows(fcinfo);
    for (size_t i = 0; i < gk_system_count; i++)
        add_system(fcinfo, &gk_system_records[i], NULL);
    for (size_t i = 0; i < gk_height_code_count; i++)
        add_system(fcinfo, gk_system_record(gk_height_codes[i].srid), &gk_height_codes[i]);
    return (Datum)0;
}

/* (params, srid) */
SQL_FUNCTION(gkutm_system_of)
{
    GkParams params = gk_params_arg(fcinfo, 0);
    int srid = PG_GETARG_INT32(1);
    GkSystem system;
    char name[100];

    gk_begin_rows(fcinfo);
    if (srid <= 0 || !(gk_params_system(&params, srid, &system) ||
                       gk_system_of_row(srid, params.source_datum, &system)))
        return (Datum)0;
    gk_system_name(&system, name, sizeof name);
    gk_add_row(fcinfo,
               (Datum[]){CStringGetTextDatum(name),
                         CStringGetTextDatum(gk_datums[system.datum].key),
                         CStringGetTextDatum(kinds[system.kind]), Int32GetDatum(system.zone),
                         Int32GetDatum(system.known_srid)},
               (bool[]){false, false, false, system.zone == 0, system.known_srid == 0});
    return (Datum)0;
}

SQL_FUNCTION(gkutm_is_supported)
{
    PG_RETURN_BOOL(gk_system_record(PG_GETARG_INT32(0)) != NULL);
}

/* (params, lon_deg, lat_deg). A plane set has its target already. */
SQL_FUNCTION(gkutm_official_target)
{
    GkParams params = gk_params_arg(fcinfo, 0);
    GkBox area = gk_params_area(&params);
    GkOfficialTarget target =
        gk_official_target((GkVec){PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2), 0}, &area,
                           &gk_datums[params.source_datum].area);

    gk_begin_rows(fcinfo);
    if (target.srid != 0 && params.model == GK_ABSENT)
        gk_add_row(fcinfo,
                   (Datum[]){Int32GetDatum(target.srid), CStringGetTextDatum(target.region),
                             CStringGetTextDatum(target.source)},
                   NULL);
    return (Datum)0;
}

SQL_FUNCTION(gkutm_accuracy)
{
    GkParams params = gk_params_arg(fcinfo, 0);
    double accuracy_m = gk_accuracy_m(&params);

    if (isnan(accuracy_m))
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(accuracy_m);
}

typedef struct {
    GkSystem system;
    size_t count;
    GkVec *given, *degrees;
} Vertices;

/* Raises an error for a vertex that is not plausible in the system. */
static Vertices vertices_of(const GkShape *shape, int srid)
{
    Vertices vertices = {srid > 0 && gk_srid_meant(srid) == 0
                             ? gk_require_system_of_row(srid, GK_NO_DATUM)
                             : gk_system_of(srid),
                         0, NULL, NULL};
    size_t total = 0;

    for (size_t run = 0; run < shape->run_count; run++)
        total += shape->runs[run].count;
    vertices.given = gk_host.allocate(2 * total * sizeof(GkVec));
    vertices.degrees = vertices.given + total;
    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t i = 0; i < run->count; i++) {
            const double *xy = run->coordinates + i * shape->stride;
            GkVec point = {xy[0], xy[1], 0};
            GkProblem problem;

            if (gk_screen_vertex(&vertices.system, &gk_datums[GK_WGS84].area, point.x, point.y,
                                 &problem) != GK_OK)
                gk_report(&problem, &(GkParams){0});
            vertices.given[vertices.count] = point;
            vertices.degrees[vertices.count++] = gk_system_to_degrees(&vertices.system, point);
        }
    }
    return vertices;
}

/* The vertices on the set's other side, geocentric. NULL if one is outside the set's grid. */
static GkVec *convert_all(const Vertices *vertices, GkParams *params)
{
    bool global = gk_is_global(vertices->system.datum);
    const GkDatum *other = &gk_datums[global ? params->source_datum : GK_WGS84];
    GkRequest request = gk_request(GK_TO_SRID, vertices->system.code, other->geographic_srid);
    GkVec *results = gk_host.allocate(vertices->count * sizeof(GkVec));
    GkOutcome outcome;

    gk_params_with_system(params, vertices->system.code);

    Datum value = PointerGetDatum(gk_params_datum(params));
    for (size_t i = 0; i < vertices->count; i++) {
        GkSet *set = gk_set_of(value);
        GkVec point = vertices->given[i];

        CHECK_FOR_INTERRUPTS();
        if (gk_refused(gk_convert_point(gk_cache, set, &request, &point, &outcome)))
            return NULL;
        results[i] = gk_to_geocentric(other->ellipsoid, point);
    }
    return results;
}

/* (geom, srid). The SQL of 0.2.0 passes a supported SRID that stands for the geometry's own. */
SQL_FUNCTION(gkutm_sets_for)
{
    GkGeometryCopy copy;
    /* Of each datum: the results of its best set. */
    const GkVec *best[GK_DATUM_COUNT] = {NULL};

    gk_begin_rows(fcinfo);
    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    if (PG_GETARG_INT32(1) == 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("geometry has no SRID"),
                errdetail("The same numbers can lie on several datums."),
                errhint("Give it one with ST_SetSRID."));

    Vertices vertices = vertices_of(&copy.geometry.shape, PG_GETARG_INT32(1));
    int datum = gk_is_global(vertices.system.datum) ? GK_NO_DATUM : (int)vertices.system.datum;
    List *sets =
        vertices.count > 0 ? gk_sets_covering(datum, vertices.degrees, vertices.count) : NIL;

    for (int i = 0; i < list_length(sets); i++) {
        GkParams *params = list_nth(sets, i);
        GkVec *results = convert_all(&vertices, params);
        double accuracy_m = gk_accuracy_m(params), offset_m = 0;

        if (results == NULL)
            continue;
        if (best[params->source_datum] == NULL)
            best[params->source_datum] = results;
        for (size_t k = 0; k < vertices.count; k++)
            offset_m = gk_max(gk_norm(gk_sub(results[k], best[params->source_datum][k])), offset_m);
        gk_add_row(fcinfo,
                   (Datum[]){CStringGetTextDatum(params->name), Float8GetDatum(accuracy_m),
                             Float8GetDatum(offset_m),
                             CStringGetTextDatum(params->source ? params->source : ""),
                             CStringGetTextDatum(gk_datums[params->source_datum].key)},
                   (bool[]){false, isnan(accuracy_m), false, params->source == NULL, false});
        if (results != best[params->source_datum])
            pfree(results);
    }
    return (Datum)0;
}
