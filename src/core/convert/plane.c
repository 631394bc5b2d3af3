/* Finds the direction of a plane set, screens the vertices, and maps them. */
#include "core/convert/plane.h"

/* Beyond this a number is no coordinate on the Earth, even in millimetres. */
#define LARGEST_COORDINATE 1e12

enum { SOURCE, TARGET };

struct GkPlane {
    const GkParams *params;
    GkSystem systems[2];
    GkBox hull;             /* of the control points, in the source plane; may be empty */
    double metres_per_unit; /* of the source, if the target is in metres */
};

static GkSystem system_of(int srid)
{
    GkSystem system = {srid, GK_WGS84, GK_NATIONAL, 0, false, {&gk_wgs84, 0, 1, 0, 0}, 0};

    gk_system_find(srid, &system);
    return system;
}

static GkPlane *new_plane(GkCache *cache, const GkParams *params)
{
    GkPlane *plane = gk_cache_allocate(cache, sizeof *plane);
    const double *s = params->affine;

    if (plane == NULL)
        return NULL;
    *plane =
        (GkPlane){.params = params,
                  .systems = {system_of(params->source_srid), system_of(params->target_srid)},
                  .hull = GK_EMPTY_BOX,
                  .metres_per_unit = sqrt(fabs(s[GK_S11] * s[GK_S22] - s[GK_S12] * s[GK_S21]))};
    for (int i = 0; i + 1 < gk_list_length(params->hull, 2 * GK_HULL_CORNERS); i += 2)
        gk_box_add(&plane->hull, params->hull[i], params->hull[i + 1]);
    return plane;
}

/* Of two planes with the same SRID, gkutm_transform goes to the target, and utm_to_gk back. */
static int first_side(const GkParams *params, const GkRequest *request)
{
    if (request->way == GK_TO_SRID)
        return request->to_srid == params->target_srid ? SOURCE : TARGET;
    return request->way == GK_TO_GLOBAL ? SOURCE : TARGET;
}

static bool suits(const GkRequest *request, const GkSystem *from, const GkSystem *to)
{
    return (request->from_srid == from->code || request->from_srid == 0) &&
           (request->to_srid == to->code ||
            (request->to_srid == 0 && request->way != GK_TO_SRID)) &&
           request->utm_zone == GK_NO_ZONE && request->gk_zone == GK_NO_ZONE;
}

static GkStatus screen(const GkPlane *plane, int side, GkVec point, double *distance_m)
{
    const GkBox *hull = &plane->hull;
    GkVec source = side == SOURCE ? point : gk_plane_preimage(plane->params, point, false);

    if (!isfinite(point.x) || !isfinite(point.y))
        return GK_NOT_FINITE;
    if (gk_max(fabs(point.x), fabs(point.y)) > LARGEST_COORDINATE)
        return GK_OUT_OF_RANGE;
    if (hull->xmin > hull->xmax || gk_box_has(hull, source.x, source.y))
        return GK_OK;
    *distance_m =
        plane->metres_per_unit * gk_hypot(source.x - gk_clamp(source.x, hull->xmin, hull->xmax),
                                          source.y - gk_clamp(source.y, hull->ymin, hull->ymax));
    return *distance_m <= GK_WARNING_DISTANCE_M   ? GK_OK
           : *distance_m <= GK_REFUSAL_DISTANCE_M ? GK_NEAR_AREA
                                                  : GK_OUTSIDE_AREA;
}

static GkStatus map_shape(const GkCache *cache, const GkPlane *plane, int side, bool warned,
                          const GkShape *shape, GkOutcome *outcome)
{
    GkStatus status = GK_OK;
    size_t done = 0;

    outcome->box = GK_EMPTY_BOX;
    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t i = 0; i < run->count; i++) {
            double *vertex = run->coordinates + i * shape->stride;
            GkVec point = {vertex[0], vertex[1], 0};
            double distance_m = 0, ignored_m;
            GkStatus verdict = screen(plane, side, point, &distance_m);

            if (gk_refused(verdict) || (verdict != GK_OK && status == GK_OK && !warned)) {
                status = verdict;
                outcome->problem =
                    (GkProblem){.status = status,
                                .point = point,
                                .distance_m = distance_m,
                                .code = plane->systems[side].code,
                                .swapped = screen(plane, side, (GkVec){point.y, point.x, 0},
                                                  &ignored_m) == GK_OK};
            }
            if (gk_refused(status))
                return status;
            point = side == SOURCE ? gk_plane_image(plane->params, point)
                                   : gk_plane_preimage(plane->params, point, false);
            vertex[0] = point.x;
            vertex[1] = point.y;
            if (run->boxed)
                gk_box_add(&outcome->box, point.x, point.y);
            if (++done % GK_CHUNK == 0)
                cache->poll();
        }
    }
    return status;
}

static GkStatus refuse(GkOutcome *outcome, GkStatus status, const GkRequest *request)
{
    outcome->from = outcome->to = NULL;
    outcome->problem = (GkProblem){.status = status, .code = request->from_srid};
    return status;
}

GkStatus gk_convert_plane(GkCache *cache, GkSet *set, const GkRequest *request,
                          const GkShape *shape, GkOutcome *outcome)
{
    if (!gk_is_plane(&set->params))
        return refuse(outcome, GK_HEIGHT_MODEL, request);
    if (set->plane == NULL)
        set->plane = new_plane(cache, &set->params);
    if (set->plane == NULL)
        return refuse(outcome, GK_CACHE_EXHAUSTED, request);

    int side = first_side(&set->params, request);
    outcome->from = &set->plane->systems[side];
    outcome->to = &set->plane->systems[1 - side];
    outcome->caveats = request->with_height ? GK_HEIGHTS_UNFIT : 0;
    if (!suits(request, outcome->from, outcome->to))
        return refuse(outcome, GK_OTHER_PLANE, request);
    return map_shape(cache, set->plane, side, request->warned, shape, outcome);
}
