/* Shows what a conversion does: step by step, and as a PROJ pipeline. */
#include "pg/convert/functions.h"

#include "formats/pipeline.h"
#include "pg/convert/geometry.h"

typedef struct {
    FunctionCallInfo fcinfo;
    int count;
} Steps;

static void add_step(Steps *steps, const char *operation, const char *system, GkVec point,
                     bool degrees, bool has_z)
{
    gk_add_row(steps->fcinfo,
               (Datum[]){Int32GetDatum(++steps->count), CStringGetTextDatum(operation),
                         CStringGetTextDatum(system), Float8GetDatum(point.x),
                         Float8GetDatum(point.y), Float8GetDatum(point.z),
                         CStringGetTextDatum(degrees ? "degree" : "metre")},
               (bool[]){false, false, false, false, false, !has_z, false});
}

static void add_system_step(Steps *steps, const char *operation, const GkSystem *system,
                            GkVec point, bool has_z)
{
    char name[100];

    gk_system_name(system, name, sizeof name);
    add_step(steps, operation, name, point, system->kind == GK_GEOGRAPHIC, has_z);
}

/* The steps within one datum, given the point in degrees and in the second system. */
static void add_projections(Steps *steps, GkChain chain, GkVec geodetic, GkVec result, bool has_z)
{
    if (gk_chain_is_identity(&chain))
        return;
    if (chain.from.kind != GK_GEOGRAPHIC)
        add_step(steps, "unproject", gk_datums[chain.from.datum].title, geodetic, true, has_z);
    if (chain.to.kind != GK_GEOGRAPHIC)
        add_system_step(steps, "project", &chain.to, result, has_z);
}

static void add_model_steps(Steps *steps, const GkChain *chain, const GkTrace *trace, bool has_z)
{
    GkChain exit = gk_chain_from_model(chain);

    add_projections(steps, gk_chain_to_model(chain), trace->from_geodetic, trace->before_model,
                    has_z);
    add_system_step(steps, chain->model->triangulation ? "triangulation" : "grid", &exit.from,
                    trace->after_model, has_z);
    add_projections(steps, exit, trace->to_geodetic, trace->target, has_z);
}

static void add_trace(Steps *steps, const GkChain *chain, GkVec point, bool has_z)
{
    GkTrace trace = gk_chain_trace(chain, point);
    const char *from = gk_datums[chain->from.datum].title;
    const char *to = gk_datums[chain->to.datum].title;
    /* A Helmert step needs a height, and shows the one it took. */
    bool helmert = chain->shift == GK_HELMERT_SHIFT;

    add_system_step(steps, "source", &chain->from, point, has_z);
    if (chain->shift == GK_GRID_SHIFT) {
        add_model_steps(steps, chain, &trace, has_z);
        return;
    }
    if (chain->from.kind != GK_GEOGRAPHIC)
        add_step(steps, "unproject", from, trace.from_geodetic, true, has_z || helmert);
    if (helmert) {
        add_step(steps, "to_geocentric", from, trace.from_geocentric, false, true);
        add_step(steps, "helmert", to, trace.to_geocentric, false, true);
        add_step(steps, "to_geodetic", to, trace.to_geodetic, true, true);
    }
    if (chain->to.kind != GK_GEOGRAPHIC)
        add_system_step(steps, "project", &chain->to, trace.target, has_z);
}

SQL_FUNCTION(gkutm_steps)
{
    GkPoint point;
    GkOutcome outcome;

    gk_begin_rows(fcinfo);
    if (PG_ARGISNULL(0) || !gk_point_of(PG_GETARG_DATUM(0), &point))
        return (Datum)0;
    gk_require_arg(fcinfo, 1, "to_srid");
    gk_require_arg(fcinfo, 3, "ellipsoidal_z");

    GkSet *set = gk_set_arg(fcinfo, 2);
    GkRequest request = gk_request(GK_TO_SRID, point.srid, PG_GETARG_INT32(1));
    request.with_height = point.has_z && PG_GETARG_BOOL(3);

    GkVec result = gk_convert_point_or_raise(set, &request, point.at, &outcome);

    if (gk_is_plane(&set->params)) {
        Steps steps = {fcinfo, 0};

        add_system_step(&steps, "source", outcome.from, point.at, false);
        add_system_step(&steps, set->params.model == GK_AFFINE ? "affine" : "similarity",
                        outcome.to, result, false);
        return (Datum)0;
    }

    GkChain chain =
        gk_chain(outcome.from, outcome.to, &set->params, set->grid, request.with_height);
    add_trace(&(Steps){fcinfo, 0}, &chain, point.at, request.with_height);
    return (Datum)0;
}

SQL_FUNCTION(gkutm_proj_pipeline)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();

    GkSet *set = gk_set_arg(fcinfo, 2);
    const GkParams *params = &set->params;
    GkRequest request = gk_request(GK_TO_SRID, PG_GETARG_INT32(0), PG_GETARG_INT32(1));
    GkBuffer out = gk_new_buffer(GK_PIPELINE_BYTES);
    GkOutcome outcome;

    gk_require_arg(fcinfo, 3, "gdal_axes");
    if (!gk_is_plane(params))
        gk_params_system_of(params, request.from_srid); /* refuses 0, which has no pipeline */
    /* Converting nothing refuses a set that does not go with the two systems. */
    gk_convert_or_raise(set, &request, &(GkShape){NULL, 0, 2}, &outcome);
    if (gk_is_plane(params)) {
        gk_plane_pipeline_format(params, outcome.from, outcome.to, PG_GETARG_BOOL(3), &out);
    } else {
        GkChain chain = gk_chain(outcome.from, outcome.to, params, set->grid, true);

        gk_pipeline_format(&chain, params, PG_GETARG_BOOL(3), &out);
    }
    PG_RETURN_TEXT_P(cstring_to_text(out.data));
}
