#include "core/chain/chain.h"

GkChain gk_chain(const GkSystem *from, const GkSystem *to, const GkParams *params,
                 const GkGrid *grid, bool with_height)
{
    GkChain chain = {.from = *from, .to = *to, .shift = GK_NO_SHIFT};

    if (gk_same_datum(from->datum, to->datum))
        return chain;

    int direction = gk_is_global(to->datum) ? GK_LOCAL_TO_GLOBAL : GK_GLOBAL_TO_LOCAL;
    if (params->grid_hash != NULL) {
        chain.shift = GK_GRID_SHIFT;
        chain.grid = grid;
        chain.grid_inverse = direction != params->direction;
        return chain;
    }
    const GkEllipsoid *local = gk_datums[params->source_datum].ellipsoid;
    const GkEllipsoid *global = gk_datums[params->target_datum].ellipsoid;

    chain.shift = GK_HELMERT_SHIFT;
    chain.with_height = with_height;
    chain.from_ellipsoid = direction == GK_LOCAL_TO_GLOBAL ? local : global;
    chain.to_ellipsoid = direction == GK_LOCAL_TO_GLOBAL ? global : local;
    chain.helmert = gk_helmert(params, direction);
    return chain;
}

static void helmert_steps(const GkChain *chain, GkTrace *trace)
{
    trace->from_geocentric = gk_to_geocentric(chain->from_ellipsoid, trace->from_geodetic);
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
    trace->to_geodetic = gk_to_geodetic(chain->to_ellipsoid, trace->to_geocentric);
}

GkTrace gk_chain_trace(const GkChain *chain, GkVec point)
{
    GkTrace trace = {.from_geocentric = {NAN, NAN, NAN}, .to_geocentric = {NAN, NAN, NAN}};

    if (chain->shift == GK_HELMERT_SHIFT && !chain->with_height)
        point.z = 0;
    trace.to_geodetic = trace.from_geodetic = gk_system_to_degrees(&chain->from, point);
    if (chain->shift == GK_HELMERT_SHIFT) {
        helmert_steps(chain, &trace);
    } else if (chain->shift == GK_GRID_SHIFT) {
        double lonlat[2] = {trace.from_geodetic.x, trace.from_geodetic.y};
        bool inside = gk_chain_grid_step(chain, lonlat);

        trace.to_geodetic = (GkVec){inside ? lonlat[0] : NAN, inside ? lonlat[1] : NAN, point.z};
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
        return chain->from.kind == chain->to.kind;
    return a->ellipsoid == b->ellipsoid && a->meridian_deg == b->meridian_deg &&
           a->scale == b->scale && a->false_easting == b->false_easting &&
           a->false_northing == b->false_northing;
}
