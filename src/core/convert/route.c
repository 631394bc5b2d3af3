/*
 * Routes and operations are made when a conversion first needs them, and stay in the cache. All
 * checks that do not depend on the coordinates are made here, so that a row only has to find them.
 */
#include "core/convert/route.h"

#include "core/geodesy/geodesy.h"
#include "core/sets/sets.h"

/* No model shifts a longitude by more than this. */
#define MAX_GRID_SHIFT_DEG (GK_GRID_MAX_SHIFT_ARCSEC / 3600.0)

static void *refuse(GkProblem *problem, GkStatus status, int code, GkDatumId datum)
{
    *problem = (GkProblem){.status = status, .code = code, .datum = datum};
    return NULL;
}

static bool suits(const GkSet *set, const GkSystem *system)
{
    return gk_is_global(system->datum) || (int)system->datum == set->params.source_datum;
}

/* A system of the set's triangulation that is on another datum than the set says, or NULL. */
static const GkSystem *foreign_mesh_system(const GkSet *set)
{
    const GkTriangulation *triangulation = set->grid != NULL ? set->grid->triangulation : NULL;

    if (triangulation == NULL)
        return NULL;
    if (!suits(set, &triangulation->source.system))
        return &triangulation->source.system;
    return suits(set, &triangulation->target.system) ? NULL : &triangulation->target.system;
}

GkRoute *gk_new_route(GkCache *cache, GkSet *set, int from_code, bool crosses, GkProblem *problem)
{
    GkSystem from;

    if (!gk_params_system(&set->params, from_code, &from))
        return refuse(problem, GK_UNKNOWN_SRID, from_code, GK_WGS84);
    if (crosses && !suits(set, &from))
        return refuse(problem, GK_WRONG_DATUM, from_code, from.datum);
    if (crosses && set->params.grid_hash != NULL && set->grid == NULL)
        return refuse(problem, GK_MISSING_GRID, from_code, from.datum);

    const GkSystem *foreign = crosses ? foreign_mesh_system(set) : NULL;
    if (foreign != NULL)
        return refuse(problem, GK_WRONG_DATUM, foreign->code, foreign->datum);

    GkRoute *route = gk_cache_allocate(cache, sizeof *route);
    if (route == NULL)
        return refuse(problem, GK_CACHE_EXHAUSTED, 0, from.datum);
    GkBox area = crosses ? gk_params_area(&set->params) : gk_datums[from.datum].area;
    GkScreen *screen = &route->screen;

    *route = (GkRoute){.next = set->routes, .from_code = from_code, .crosses = crosses};
    *screen = gk_screen(&from, area);
    if (screen->outline != NULL) {
        route->country = gk_country_map(cache, screen->outline, &from, &screen->clean);
        if (route->country == NULL)
            screen->clean = GK_EMPTY_BOX;
    }
    return set->routes = route;
}

static GkSystem degrees_on(GkDatumId datum)
{
    GkSystem system;

    gk_system_find(gk_datums[datum].geographic_srid, &system);
    return system;
}

/* A bound on how far a Helmert step moves a point of the Earth's surface. */
static double greatest_shift_m(const GkAffine *helmert)
{
    static const GkVec unit[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double squares = 0;

    for (int i = 0; i < 3; i++) {
        GkVec excess = gk_sub(helmert->matrix.row[i], unit[i]);

        squares += gk_dot(excess, excess);
    }
    return gk_norm(helmert->offset) + sqrt(squares) * GK_MEAN_RADIUS_M;
}

static GkBox natural_box(const GkSet *set, const GkRoute *route, const GkChain *chain)
{
    const GkSystem *to = &chain->to;
    GkDatumId datum = gk_other_datum(set, route);

    if (!route->crosses || to->code != gk_params_zone_srid(&set->params, datum, to->zone) ||
        gk_natural_zone(datum, to->tmerc.meridian_deg) != to->zone)
        return GK_EMPTY_BOX;

    double south = gk_max(route->screen.area.ymin - 0.5, -80);
    double north = gk_min(route->screen.area.ymax + 0.5, 80);
    double shift_deg = chain->shift == GK_GRID_SHIFT
                           ? MAX_GRID_SHIFT_DEG
                           : 1.1 * greatest_shift_m(&chain->helmert) / GK_METRES_PER_DEG /
                                 gk_sincos_deg(gk_max(north, -south)).cos;
    double reach_deg = gk_datums[datum].natural.width_deg / 2 - shift_deg;

    return gk_inscribed_box(&chain->from, (GkBox){to->tmerc.meridian_deg - reach_deg, south,
                                                  to->tmerc.meridian_deg + reach_deg, north});
}

/* A fit without heights leaves them as uncertain as it assumed: by tens of metres. */
static bool knows_heights(const GkParams *params)
{
    if (params->grid_hash != NULL || gk_is_registered_in_2d(params))
        return false;
    if (isnan(params->sigma0) || !gk_has_sigma(params))
        return true;
    return gk_sigma(params, gk_params_middle(params)).horizon.z < 10;
}

static uint8_t caveats_of(const GkParams *params, bool with_height)
{
    return (with_height && !knows_heights(params) ? GK_HEIGHTS_UNFIT : 0) |
           (params->accuracy_m >= GK_COARSE_M ? GK_COARSE_SET : 0);
}

GkOperation *gk_new_operation(GkCache *cache, const GkSet *set, GkRoute *route, int to_code,
                              bool with_height, GkProblem *problem)
{
    const GkSystem *from = &route->screen.system;
    GkSystem to;

    if (to_code < 0 || !gk_params_system(&set->params, to_code, &to))
        return refuse(problem, GK_UNKNOWN_SRID, to_code, from->datum);
    if (route->crosses && !suits(set, &to))
        return refuse(problem, GK_WRONG_DATUM, to_code, to.datum);

    GkChain chain = gk_chain(from, &to, &set->params, set->grid, with_height);
    size_t model_bytes = chain.shift == GK_GRID_SHIFT ? sizeof(GkModelMap) : 0;
    GkOperation *operation = gk_cache_allocate(cache, sizeof *operation + model_bytes);

    if (operation == NULL)
        return refuse(problem, GK_CACHE_EXHAUSTED, 0, from->datum);
    *operation =
        (GkOperation){.to_code = to_code,
                      .with_height = with_height,
                      .caveats = route->crosses ? caveats_of(&set->params, with_height) : 0,
                      .identity = gk_chain_is_identity(&chain),
                      .range = gk_system_range(&to),
                      .natural = natural_box(set, route, &chain)};
    if (chain.shift == GK_GRID_SHIFT) {
        operation->model_map = (GkModelMap *)(operation + 1);
        *operation->model_map = gk_model_map(cache, &chain, set->params.grid_method);
    } else {
        operation->map = gk_map(cache, &chain, false);
        operation->plain = !operation->identity && !chain.with_height;
    }

    /* The zone of the first row is most likely that of the others too, so it stays in front. */
    GkOperation **last = &route->operations;
    while (*last != NULL)
        last = &(*last)->next;
    return *last = operation;
}

static GkChain chain_to_degrees(const GkSet *set, const GkRoute *route)
{
    GkSystem degrees = degrees_on(gk_other_datum(set, route));

    return gk_chain(&route->screen.system, &degrees, &set->params, set->grid, false);
}

static GK_NOINLINE int exact_zone(const GkSet *set, const GkRoute *route, double x, double y)
{
    GkChain chain = chain_to_degrees(set, route);
    GkTrace trace = gk_chain_trace(&chain, (GkVec){x, y, 0});

    /* The centre of a geometry can lie outside a grid that holds all its vertices. */
    return gk_natural_zone(chain.to.datum,
                           isnan(trace.target.x) ? trace.from_geodetic.x : trace.target.x);
}

/* A rough longitude settles it, except close to a zone's edge. */
int gk_route_natural_zone(GkCache *cache, const GkSet *set, GkRoute *route, double x, double y)
{
    if (route->to_longitude == NULL) {
        GkChain chain = chain_to_degrees(set, route);

        route->to_longitude = gk_cache_allocate(cache, sizeof(GkMap));
        if (route->to_longitude == NULL)
            return exact_zone(set, route, x, y);
        if (set->grid != NULL) {
            /* The shift is left out, and the margin below is wider by as much. */
            GkSystem degrees = degrees_on(chain.from.datum);

            chain = gk_chain(&route->screen.system, &degrees, NULL, NULL, false);
        }
        *route->to_longitude = gk_map(cache, &chain, true);
    }
    GkDatumId datum = gk_other_datum(set, route);
    double margin = GK_MERIDIAN_MARGIN_DEG + (set->grid ? MAX_GRID_SHIFT_DEG : 0);
    double lon_deg = gk_map_longitude(cache, route->to_longitude, x, y);
    int zone = gk_natural_zone(datum, lon_deg - margin);

    return zone == gk_natural_zone(datum, lon_deg + margin) ? zone : exact_zone(set, route, x, y);
}
