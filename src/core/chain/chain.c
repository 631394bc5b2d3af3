/* Prepares the steps of the exact chain once, and takes a point through them. */
#include "core/chain/chain.h"

/*
 * The ellipsoid of the set's target: those of WGS 84 and ETRS89 differ by 0.1 mm. A national frame
 * that has an ellipsoid of its own keeps that one.
 */
static const GkEllipsoid *global_ellipsoid(const GkParams *params, const GkSystem *system)
{
    return system->tmerc.ellipsoid == gk_datums[system->datum].ellipsoid
               ? gk_datums[params->target_datum].ellipsoid
               : system->tmerc.ellipsoid;
}

GkChain gk_chain(const GkSystem *from, const GkSystem *to, const GkParams *params,
                 const GkModel *model, bool with_height)
{
    GkChain chain = {.from = *from, .to = *to, .shift = GK_NO_SHIFT};

    if (gk_same_datum(from->datum, to->datum))
        return chain;

    int direction = gk_is_global(to->datum) ? GK_LOCAL_TO_GLOBAL : GK_GLOBAL_TO_LOCAL;
    if (params->grid_hash != NULL) {
        chain.shift = GK_GRID_SHIFT;
        chain.model = model;
        /* A triangulation names its two systems, so it needs no word from the set. */
        chain.model_inverse =
            model != NULL && model->triangulation != NULL
                ? !gk_same_datum(model->triangulation->source.system.datum, from->datum)
                : direction != params->direction;
        return chain;
    }
    const GkEllipsoid *local = gk_datums[params->source_datum].ellipsoid;
    const GkEllipsoid *global = global_ellipsoid(params, gk_is_global(to->datum) ? to : from);

    chain.shift = GK_HELMERT_SHIFT;
    chain.with_height = with_height;
    chain.from_ellipsoid = direction == GK_LOCAL_TO_GLOBAL ? local : global;
    chain.to_ellipsoid = direction == GK_LOCAL_TO_GLOBAL ? global : local;
    chain.helmert = gk_helmert(params, direction);
    return chain;
}

/* From the source's geodetic and geocentric coordinates to the target's geocentric ones. */
static inline void helmert_step(const GkChain *chain, GkTrace *trace)
{
    trace->to_geocentric = gk_affine_apply(&chain->helmert, trace->from_geocentric);

    /* Slide a point without height along its global normal until it lies on the local ellipsoid. */
    if (!chain->with_height && gk_is_global(chain->from.datum)) {
        GkVec up = gk_horizon(trace->from_geodetic).up;
        GkVec local_up = gk_matrix_apply(&chain->helmert.matrix, up);
        GkVec met = gk_meet_ellipsoid(chain->to_ellipsoid, trace->to_geocentric, local_up);
        double height =
            gk_dot(gk_sub(met, trace->to_geocentric), local_up) / gk_dot(local_up, local_up);

        trace->from_geodetic.z = height;
        trace->from_geocentric = gk_add(trace->from_geocentric, gk_scale(up, height));
        trace->to_geocentric = met;
    }
}

GkStart gk_chain_start(const GkChain *chain, GkVec point)
{
    GkVec geodetic = gk_system_to_degrees(&chain->from, point);

    return (GkStart){geodetic, gk_to_geocentric(chain->from_ellipsoid, geodetic)};
}

void gk_chain_finish(const GkChain *chain, const GkStart starts[GK_GROUP], GkVec targets[GK_GROUP])
{
    for (int i = 0; i < GK_GROUP; i++) {
        GkTrace trace;

        trace.from_geodetic = starts[i].geodetic;
        trace.from_geocentric = starts[i].geocentric;
        helmert_step(chain, &trace);
        targets[i] = trace.to_geocentric;
    }
    gk_group_to_geodetic(chain->to_ellipsoid, targets);
    gk_project_group(&chain->to.tmerc, targets);
}

/* The system in which a chain enters its model, or the one in which it leaves. */
static GkSystem model_system(const GkChain *chain, bool leaving)
{
    GkSystem degrees;

    if (chain->model->triangulation != NULL)
        return gk_chain_mesh(chain, leaving)->system;
    gk_system_find(gk_datums[leaving ? chain->to.datum : chain->from.datum].geographic_srid,
                   &degrees);
    return degrees;
}

GkChain gk_chain_to_model(const GkChain *chain)
{
    return (GkChain){.from = chain->from, .to = model_system(chain, false), .shift = GK_NO_SHIFT};
}

GkChain gk_chain_from_model(const GkChain *chain)
{
    return (GkChain){.from = model_system(chain, true), .to = chain->to, .shift = GK_NO_SHIFT};
}

bool gk_chain_model_step(const GkChain *chain, double *xy)
{
    GkBox box;

    if (chain->model->triangulation != NULL)
        return gk_mesh_apply(gk_chain_mesh(chain, false), xy, xy, 1, &box) == 1;
    return chain->model_inverse ? gk_grid_inverse(&chain->model->grid, xy)
                                : gk_grid_forward(&chain->model->grid, xy);
}

/* A point that is in the model's own system already is not projected again. */
static void model_steps(const GkChain *chain, GkVec point, GkTrace *trace)
{
    GkChain entry = gk_chain_to_model(chain);
    GkChain exit = gk_chain_from_model(chain);

    trace->before_model = gk_chain_is_identity(&entry)
                              ? point
                              : gk_system_from_degrees(&entry.to, trace->from_geodetic);

    double xy[2] = {trace->before_model.x, trace->before_model.y};
    bool inside = gk_chain_model_step(chain, xy);

    trace->after_model = (GkVec){inside ? xy[0] : NAN, inside ? xy[1] : NAN, point.z};
    trace->to_geodetic = gk_system_to_degrees(&exit.from, trace->after_model);
    trace->target = gk_chain_is_identity(&exit)
                        ? trace->after_model
                        : gk_system_from_degrees(&chain->to, trace->to_geodetic);
}

GkTrace gk_chain_trace(const GkChain *chain, GkVec point)
{
    const GkVec none = {NAN, NAN, NAN};
    GkTrace trace = {
        .before_model = none, .after_model = none, .from_geocentric = none, .to_geocentric = none};

    if (chain->shift == GK_HELMERT_SHIFT && !chain->with_height)
        point.z = 0;
    trace.to_geodetic = trace.from_geodetic = gk_system_to_degrees(&chain->from, point);
    if (chain->shift == GK_GRID_SHIFT) {
        model_steps(chain, point, &trace);
        return trace;
    }
    if (chain->shift == GK_HELMERT_SHIFT) {
        trace.from_geocentric = gk_to_geocentric(chain->from_ellipsoid, trace.from_geodetic);
        helmert_step(chain, &trace);
        trace.to_geodetic = gk_to_geodetic(chain->to_ellipsoid, trace.to_geocentric);
    }
    trace.target = gk_system_from_degrees(&chain->to, trace.to_geodetic);
    return trace;
}

bool gk_chain_is_identity(const GkChain *chain)
{
    const GkTmerc *a = &chain->from.tmerc;
    const GkTmerc *b = &chain->to.tmerc;

    if (chain->shift != GK_NO_SHIFT)
        return false;
    if (chain->from.kind == GK_GEOGRAPHIC || chain->to.kind == GK_GEOGRAPHIC)
        return chain->from.kind == chain->to.kind && a->meridian_deg == b->meridian_deg;
    return a->ellipsoid == b->ellipsoid && a->meridian_deg == b->meridian_deg &&
           a->scale == b->scale && a->false_easting == b->false_easting &&
           a->false_northing == b->false_northing;
}
