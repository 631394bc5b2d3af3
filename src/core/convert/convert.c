/*
 * A conversion has four steps: find the route from the source system, screen the vertices, find the
 * operation to the target, and map the vertices. This code runs for every row, so its common case
 * has a shorter path, convert_simple, and everything that can be worked out once is in route.c.
 */
#include "core/convert/convert.h"

#include <string.h>

typedef struct {
    GkCache *cache;
    GkSet *set;
    const GkRequest *request;
    const GkShape *shape;
    GkProblem *problem;
    GkRoute *route;
    GkOperation *operation;
    GkBox source_box;
    bool other_reading; /* the problem is GK_OTHER_READING, and is to be reported */
} Job;

static GkStatus refuse(const Job *job, GkStatus status, const GkSystem *system,
                       const double *vertex)
{
    *job->problem = (GkProblem){.status = status, .code = system->code, .datum = system->datum};
    if (vertex != NULL)
        job->problem->point =
            (GkVec){vertex[0], vertex[1], status == GK_BAD_HEIGHT ? vertex[2] : 0};
    return status;
}

/* Lets the hint for a wrong datum name the sets that cover the data. */
static void note_place(const Job *job, int code, const double *first)
{
    if (job->problem->status == GK_WRONG_DATUM && first != NULL) {
        job->problem->source_code = code;
        job->problem->point = (GkVec){first[0], first[1], 0};
    }
}

/* Finding the source */

static int source_of_empty(const Job *job)
{
    const GkParams *params = &job->set->params;
    GkSystem target;

    if (job->request->way == GK_TO_SRID && gk_params_system(params, job->request->to_srid, &target))
        return gk_datums[target.datum].geographic_srid;
    return gk_datums[job->request->way == GK_TO_LOCAL ? params->target_datum : params->source_datum]
        .geographic_srid;
}

/* Whether a request leads to another datum. Unknown systems are reported later. */
static bool crosses_datums(const Job *job, int from_code)
{
    const GkParams *params = &job->set->params;
    GkSystem from, to;

    return job->request->way != GK_TO_SRID ||
           (gk_params_system(params, from_code, &from) &&
            gk_params_system(params, job->request->to_srid, &to) &&
            !gk_same_datum(from.datum, to.datum));
}

static inline GkOperation *known_operation(const GkRoute *route, int to_code, bool with_height)
{
    GkOperation *operation = route->operations;

    while (operation != NULL &&
           (operation->to_code != to_code || operation->with_height != with_height))
        operation = operation->next;
    return operation;
}

static GK_NOINLINE GkRoute *other_route(const Job *job, int code)
{
    bool crosses = crosses_datums(job, code);

    for (GkRoute *route = job->set->routes; route != NULL; route = route->next)
        if (route->from_code == code && route->crosses == crosses)
            return route;
    return gk_new_route(job->cache, job->set, code, crosses, job->problem);
}

static GK_INLINE GkRoute *route_from(const Job *job, int code)
{
    const GkRequest *request = job->request;

    for (GkRoute *route = job->set->routes; route != NULL; route = route->next)
        if (route->from_code == code &&
            (request->way == GK_TO_SRID
                 ? known_operation(route, request->to_srid, request->with_height) != NULL
                 : route->crosses))
            return route;
    return other_route(job, code);
}

static GK_INLINE bool find_route(Job *job, const double *first)
{
    const GkRequest *request = job->request;
    int code = request->from_srid;

    if (code == 0) {
        code = first ? gk_source_code(request, &job->set->params, first[0], first[1], job->problem)
                     : source_of_empty(job);
        if (code == 0)
            return false;
        job->other_reading = first && job->problem->status == GK_OTHER_READING && !request->warned;
    }
    job->route = route_from(job, code);
    if (job->route == NULL) {
        note_place(job, code, first);
        return false;
    }

    const GkSystem *from = &job->route->screen.system;
    if (request->way == (gk_is_global(from->datum) ? GK_TO_GLOBAL : GK_TO_LOCAL)) {
        refuse(job, GK_ALREADY_CONVERTED, from, NULL);
        return false;
    }
    int zone = gk_contradicting_zone(request, from);
    if (zone != GK_NO_ZONE) {
        refuse(job, GK_ZONE_CONFLICT, from, first);
        job->problem->zone = zone;
    }
    return zone == GK_NO_ZONE;
}

/* Screening */

static inline bool find_bounds(const Job *job, const double *vertex, size_t count, GkBox *box)
{
    size_t stride = job->shape->stride;
    bool finite = true;

    if (count == 1) {
        *box = (GkBox){vertex[0], vertex[1], vertex[0], vertex[1]};
        return true; /* no box covers one that is not finite */
    }
    if (stride == 2)
        return job->cache->kernel->bounds(vertex, count, box);
    *box = GK_EMPTY_BOX;
    for (size_t i = 0; i < count; i++, vertex += stride) {
        finite &= !isnan(vertex[0] + vertex[1]);
        gk_box_add(box, vertex[0], vertex[1]);
    }
    return finite;
}

/* Whether the shortcuts show that no vertex in the box needs the full test. */
static GK_INLINE bool needs_no_screening(const GkRoute *route, const GkBox *box, bool warned)
{
    if (route->screen.holds_origin && gk_may_look_like_degrees(box))
        return false;
    if (warned)
        return gk_box_covers(&route->screen.tolerated, box);
    return gk_box_covers(&route->screen.clean, box) &&
           (route->country == NULL || gk_country_covers(route->country, box));
}

/* `status` is the verdict so far. Only the first vertex near the area is reported. */
static GkStatus screen_vertices(const Job *job, const double *vertex, size_t count, GkStatus status)
{
    const GkScreen *screen = &job->route->screen;

    for (size_t i = 0; i < count; i++, vertex += job->shape->stride) {
        bool warned = job->request->warned || status != GK_OK;
        GkBox box = {vertex[0], vertex[1], vertex[0], vertex[1]};
        GkProblem found;

        if (needs_no_screening(job->route, &box, warned))
            continue;
        GkStatus verdict =
            gk_screen_vertex(&screen->system, &screen->area, vertex[0], vertex[1], &found);
        if (gk_refused(verdict) || (verdict != GK_OK && !warned)) {
            *job->problem = found;
            job->problem->set_area = job->route->crosses;
            status = verdict;
        }
        if (gk_refused(status))
            break;
    }
    return status;
}

static inline size_t chunk_length(const GkRun *run, size_t done)
{
    return run->count - done < GK_CHUNK ? run->count - done : GK_CHUNK;
}

static inline GkStatus screen_shape(Job *job)
{
    const GkShape *shape = job->shape;
    GkStatus status = job->other_reading ? GK_OTHER_READING : GK_OK;

    job->source_box = GK_EMPTY_BOX;
    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t done = 0; done < run->count; done += GK_CHUNK) {
            const double *vertices = run->coordinates + done * shape->stride;
            size_t count = chunk_length(run, done);
            GkBox box;

            if (!find_bounds(job, vertices, count, &box) ||
                !needs_no_screening(job->route, &box, job->request->warned)) {
                job->cache->poll();
                status = screen_vertices(job, vertices, count, status);
                if (gk_refused(status))
                    return status;
            }
            gk_box_merge(&job->source_box, &box);
        }
    }
    return status;
}

/* Whether the offending vertex would pass with its coordinates exchanged. */
static bool plausible_if_swapped(const Job *job)
{
    const double swapped[2] = {job->problem->point.y, job->problem->point.x};
    GkProblem ignored;
    Job trial = *job;

    /* Where the set's datum is in use, the point is good and the set is for another region. */
    if ((job->problem->status == GK_NEAR_AREA || job->problem->status == GK_OUTSIDE_AREA) &&
        job->problem->set_area &&
        gk_area_has(&gk_datums[job->set->params.source_datum].area, job->problem->geodetic))
        return false;
    trial.problem = &ignored;
    if (!find_route(&trial, swapped))
        return false;

    const GkScreen *screen = &trial.route->screen;
    GkStatus status =
        gk_screen_vertex(&screen->system, &screen->area, swapped[0], swapped[1], &ignored);
    return status == GK_OK || (status == GK_NEAR_AREA && job->problem->status != GK_NEAR_AREA);
}

/* Finding the target */

static inline const GkChain *whole_chain(const GkOperation *operation)
{
    return operation->model_map ? &operation->model_map->chain : &operation->map.chain;
}

static int zone_of_empty(const Job *job, GkDatumId datum)
{
    const GkScreen *screen = &job->route->screen;

    double lon_deg = screen->system.kind == GK_GEOGRAPHIC ? gk_box_centre(&screen->area).x
                                                          : screen->system.tmerc.meridian_deg;
    return gk_natural_zone(datum, lon_deg);
}

static GK_INLINE GkOperation *natural_operation(const Job *job, double x, double y)
{
    GkOperation *operation = job->route->operations;

    while (operation != NULL && !(gk_box_has(&operation->natural, x, y) &&
                                  operation->with_height == job->request->with_height))
        operation = operation->next;
    return operation;
}

/* (x, y) is the centre of the source's box; NaN if that is empty. */
static GK_INLINE bool find_operation(Job *job, double x, double y)
{
    const GkRequest *request = job->request;
    int code = request->to_srid;

    if (code == 0 && request->way != GK_TO_SRID) {
        GkDatumId datum = gk_other_datum(job->set, job->route);
        int zone = gk_target_zone(request, &job->set->params, datum);

        if (zone == GK_NO_ZONE) {
            job->operation = natural_operation(job, x, y);
            if (job->operation != NULL)
                return true;
            zone = job->shape->run_count > 0
                       ? gk_route_natural_zone(job->cache, job->set, job->route, x, y)
                       : zone_of_empty(job, datum);
        }
        code = gk_params_zone_srid(&job->set->params, datum, zone);
        if (code == 0) {
            *job->problem = (GkProblem){.status = GK_UNKNOWN_ZONE, .datum = datum, .zone = zone};
            return false;
        }
    }
    job->operation = known_operation(job->route, code, request->with_height);
    if (job->operation == NULL)
        job->operation = gk_new_operation(job->cache, job->set, job->route, code,
                                          request->with_height, job->problem);
    return job->operation != NULL;
}

/* Converting. Each of these gives the box of its results. */

static GK_INLINE GkStatus through_model(const Job *job, double *xy, size_t count, GkBox *box)
{
    GkModelMap *map = job->operation->model_map;
    size_t outside;

    switch (gk_map_through_model(job->cache, map, xy, count, box, &outside)) {
    case GK_MODEL_MAPPED:
        return GK_OK;
    case GK_BEYOND_MODEL_SYSTEM:
        return refuse(job, GK_OUT_OF_RANGE, &map->chain.from, xy);
    case GK_OUTSIDE_MODEL:
        return refuse(job, GK_OUTSIDE_GRID, &map->chain.from, xy + 2 * outside);
    default:
        return refuse(job, GK_BEYOND_TARGET, &map->chain.to, NULL);
    }
}

static inline GkStatus convert_packed(const Job *job, double *xy, size_t count, GkBox *box)
{
    GkOperation *operation = job->operation;

    *box = job->source_box;
    if (operation->model_map != NULL)
        return through_model(job, xy, count, box);
    if (operation->identity)
        job->cache->kernel->bounds(xy, count, box);
    else if (!gk_map_plane(job->cache, &operation->map, xy, xy, count, box))
        return refuse(job, GK_BEYOND_TARGET, &operation->map.chain.to, NULL);
    return GK_OK;
}

static GkStatus convert_strided(const Job *job, double *vertices, size_t count, GkBox *box)
{
    size_t stride = job->shape->stride;
    double xy[2 * GK_CHUNK];

    for (size_t i = 0; i < count; i++)
        memcpy(xy + 2 * i, vertices + stride * i, 2 * sizeof(double));
    GkStatus status = convert_packed(job, xy, count, box);
    for (size_t i = 0; i < count; i++)
        memcpy(vertices + stride * i, xy + 2 * i, 2 * sizeof(double));
    return status;
}

static GkStatus convert_with_heights(const Job *job, double *vertex, size_t count, GkBox *box)
{
    GkMap *map = &job->operation->map;

    *box = GK_EMPTY_BOX;
    for (size_t i = 0; i < count; i++, vertex += job->shape->stride) {
        if (!(vertex[2] >= GK_LOWEST_HEIGHT_M && vertex[2] <= GK_HIGHEST_HEIGHT_M))
            return refuse(job, GK_BAD_HEIGHT, &map->chain.from, vertex);

        GkVec result = gk_map_space(job->cache, map, (GkVec){vertex[0], vertex[1], vertex[2]});
        if (isnan(result.x))
            return refuse(job, GK_BEYOND_TARGET, &map->chain.to, NULL);
        vertex[0] = result.x;
        vertex[1] = result.y;
        vertex[2] = result.z;
        gk_box_add(box, result.x, result.y);
    }
    return GK_OK;
}

static inline GkStatus convert_shape(const Job *job, GkBox *result_box)
{
    const GkShape *shape = job->shape;
    GkOperation *operation = job->operation;
    size_t since_poll = 0;
    GkBox all = GK_EMPTY_BOX;

    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t done = 0; done < run->count; done += GK_CHUNK) {
            double *vertices = run->coordinates + done * shape->stride;
            size_t count = chunk_length(run, done);
            GkStatus status;
            GkBox box;

            if (operation->map.chain.with_height)
                status = convert_with_heights(job, vertices, count, &box);
            else if (shape->stride == 2)
                status = convert_packed(job, vertices, count, &box);
            else
                status = convert_strided(job, vertices, count, &box);
            if (status != GK_OK)
                return status;
            if (!gk_box_covers(&operation->range, &box))
                return refuse(job, GK_BEYOND_TARGET, &whole_chain(operation)->to, NULL);
            if (run->boxed)
                gk_box_merge(&all, &box);
            since_poll += count;
            if (since_poll >= GK_CHUNK) {
                job->cache->poll();
                since_poll = 0;
            }
        }
    }
    *result_box = all;
    return GK_OK;
}

static GK_NOINLINE GkStatus convert_any(Job *job, bool routed, GkOutcome *outcome)
{
    GkStatus status = routed ? screen_shape(job) : outcome->problem.status;

    outcome->from = routed ? &job->route->screen.system : NULL;
    outcome->to = NULL;
    if (status >= GK_NEAR_AREA && status <= GK_NO_UTM_ZONE)
        outcome->problem.swapped = plausible_if_swapped(job);
    if (!routed || gk_refused(status))
        return status;

    GkVec centre = gk_box_centre(&job->source_box);
    if (!find_operation(job, centre.x, centre.y)) {
        note_place(job, job->route->from_code,
                   job->shape->run_count > 0 ? job->shape->runs[0].coordinates : NULL);
        return outcome->problem.status;
    }
    outcome->to = &whole_chain(job->operation)->to;
    outcome->caveats = job->operation->caveats;

    GkStatus failure = convert_shape(job, &outcome->box);
    return failure != GK_OK ? failure : status;
}

/*
 * Most rows are one point or one short ring that needs no screening. For them the loops above would
 * cost more than the arithmetic. This gives the same result and status, or changes nothing and
 * returns false.
 */
static GK_INLINE bool convert_simple(Job *job, double *xy, size_t count, GkBox box,
                                     GkOutcome *outcome, GkStatus *status)
{
    if (!needs_no_screening(job->route, &box, job->request->warned) ||
        !find_operation(job, (box.xmin + box.xmax) / 2, (box.ymin + box.ymax) / 2))
        return false;

    GkOperation *operation = job->operation;
    const GkPlaneTile *tile = NULL;

    if (operation->plain)
        tile = gk_map_tile(job->cache, &operation->map, xy, &box);
    else if (operation->model_map != NULL && operation->model_map->by_cells)
        tile = gk_cell_tile(job->cache, &operation->model_map->cells, xy, count, &box);
    outcome->to = &whole_chain(operation)->to;
    if (tile != NULL && tile->within_range) {
        gk_apply_tile(job->cache, tile, xy, xy, count, &outcome->box);
        *status = GK_OK;
    } else if (operation->model_map != NULL) {
        outcome->box = box;

        *status = through_model(job, xy, count, &outcome->box);
        if (*status == GK_OK && !gk_box_covers(&operation->range, &outcome->box))
            *status = refuse(job, GK_BEYOND_TARGET, outcome->to, NULL);
    } else {
        return false;
    }
    outcome->from = &job->route->screen.system;
    outcome->caveats = operation->caveats;
    return true;
}

/* Only such a set stays without routes, so the usual row reads nothing more for this test. */
static inline bool joins_no_datums(const GkSet *set)
{
    return set->routes == NULL && set->params.model != GK_ABSENT;
}

GkStatus gk_convert(GkCache *cache, GkSet *set, const GkRequest *request, const GkShape *shape,
                    GkOutcome *outcome)
{
    if (joins_no_datums(set))
        return gk_convert_plane(cache, set, request, shape, outcome);

    Job job = {cache, set, request, shape, &outcome->problem, NULL, NULL, {0, 0, 0, 0}, false};
    double *xy = shape->run_count > 0 ? shape->runs[0].coordinates : NULL;
    bool routed = find_route(&job, xy);

    if (routed && xy != NULL && !job.other_reading && shape->run_count == 1 &&
        shape->runs[0].boxed) {
        size_t count = shape->runs[0].count;
        GkStatus status;
        GkBox box;

        if (count == 1
                ? convert_simple(&job, xy, 1, (GkBox){xy[0], xy[1], xy[0], xy[1]}, outcome, &status)
                : count <= GK_CHUNK && shape->stride == 2 &&
                      cache->kernel->bounds(xy, count, &box) &&
                      convert_simple(&job, xy, count, box, outcome, &status))
            return status;
    }
    return convert_any(&job, routed, outcome);
}

int gk_convert_quietly(GkCache *cache, GkSet *set, const GkRequest *request, double *xy)
{
    double result[2] = {xy[0], xy[1]};
    GkRun run = {result, 1, true};
    GkOutcome outcome;
    GkStatus status;
    Job job = {cache, set,          request, &(GkShape){&run, 1, 2}, &outcome.problem, NULL,
               NULL,  {0, 0, 0, 0}, false};

    if (joins_no_datums(set) || !find_route(&job, result) || job.other_reading ||
        !convert_simple(&job, result, 1, (GkBox){xy[0], xy[1], xy[0], xy[1]}, &outcome, &status) ||
        status != GK_OK || outcome.caveats != 0)
        return 0;
    memcpy(xy, result, sizeof result);
    return job.operation->to_code;
}
