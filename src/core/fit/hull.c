#include "core/fit/hull.h"

#include <string.h>

#define EDGE_SHARE 0.01
/* A point that adds less than this part of the hull's size is rounding noise, and no corner. */
#define LEAST_BULGE 1e-9

/* Counterclockwise. With two corners it is a line, whose two edges face opposite ways. */
typedef struct {
    GkVec corners[GK_HULL_CORNERS + 1]; /* the first comes again after the last */
    int count;
} Polygon;

/* The distance of a point from the line of an edge, positive on its outer side. */
static double beyond(const Polygon *polygon, int edge, GkVec point)
{
    GkVec along = gk_sub(polygon->corners[edge + 1], polygon->corners[edge]);

    return gk_cross(gk_sub(point, polygon->corners[edge]), along).z / gk_norm(along);
}

/* Counts a longitude on from another, so that the 180th meridian is no edge. */
static double longitude_near(double lon_deg, double other_deg)
{
    return lon_deg - 360 * rint((lon_deg - other_deg) / 360);
}

static GkVec *places_of(const GkHost *host, const GkControl *control, bool plane)
{
    GkVec *places = host->allocate(control->count * sizeof(GkVec));

    for (size_t i = 0; i < control->count; i++) {
        places[i] = control->points[i].source;
        if (!plane) {
            places[i] = gk_to_geodetic(gk_datums[control->local].ellipsoid, places[i]);
            places[i].x = longitude_near(places[i].x, places[0].x);
        }
        places[i].z = 0;
    }
    return places;
}

static GkVec farthest_from(GkVec start, const GkVec *places, size_t count)
{
    GkVec found = start;

    for (size_t i = 0; i < count; i++)
        if (gk_norm(gk_sub(places[i], start)) > gk_norm(gk_sub(found, start)))
            found = places[i];
    return found;
}

/* Makes a corner of the place that lies farthest outside, as Quickhull does. False if none does. */
static bool add_corner(Polygon *polygon, const GkVec *places, size_t count, double least)
{
    const GkVec *corner = NULL;
    int after = 0;

    for (int edge = 0; edge < polygon->count; edge++) {
        for (size_t i = 0; i < count; i++) {
            double distance = beyond(polygon, edge, places[i]);

            if (distance > least) {
                least = distance;
                corner = &places[i];
                after = edge;
            }
        }
    }
    if (corner == NULL)
        return false;
    memmove(polygon->corners + after + 2, polygon->corners + after + 1,
            (size_t)(polygon->count++ - after) * sizeof(GkVec));
    polygon->corners[after + 1] = *corner;
    return true;
}

/* Scales a polygon that has run out of corners about its middle, until it holds all places. */
static void enlarge(Polygon *polygon, const GkVec *places, size_t count)
{
    GkVec middle = {0, 0, 0};
    double growth = 0;

    for (int i = 0; i < polygon->count; i++)
        middle = gk_add(middle, gk_scale(polygon->corners[i], 1.0 / polygon->count));
    for (int edge = 0; edge < polygon->count; edge++) {
        double depth = -beyond(polygon, edge, middle);

        for (size_t i = 0; i < count; i++)
            growth = gk_max(beyond(polygon, edge, places[i]) / depth, growth);
    }
    for (GkVec *corner = polygon->corners; corner <= polygon->corners + polygon->count; corner++)
        *corner = gk_add(*corner, gk_scale(gk_sub(*corner, middle), growth));
}

void gk_set_hull(const GkHost *host, const GkControl *control, GkParams *params)
{
    const GkVec *places = places_of(host, control, gk_is_plane(params));
    GkVec start = farthest_from(places[0], places, control->count);
    GkVec end = farthest_from(start, places, control->count);
    double least = LEAST_BULGE * gk_norm(gk_sub(end, start));
    Polygon polygon = {{start, end, start}, 2};

    while (polygon.count < GK_HULL_CORNERS && add_corner(&polygon, places, control->count, least))
        host->poll();
    if (polygon.count == GK_HULL_CORNERS)
        enlarge(&polygon, places, control->count);
    for (int i = 0; i < polygon.count; i++) {
        params->hull[2 * i] = polygon.corners[i].x;
        params->hull[2 * i + 1] = polygon.corners[i].y;
    }
}

/* The hull as seen from a place, in metres. A fit that has none stored has its area's box. */
static Polygon hull_around(const GkParams *params, GkVec place)
{
    const GkBox *area = &params->area;
    const double box[] = {area->xmin, area->ymin, area->xmax, area->ymin,
                          area->xmax, area->ymax, area->xmin, area->ymax};
    Polygon polygon = {.count = gk_list_length(params->hull, 2 * GK_HULL_CORNERS) / 2};
    const double *xy = polygon.count > 0 ? params->hull : box;
    GkVec unit = {1, 1, 0};

    if (polygon.count == 0 && params->point_count != GK_ABSENT && !isnan(area->xmin))
        polygon.count = 4;
    if (!gk_is_plane(params)) {
        unit = (GkVec){GK_METRES_PER_DEG * gk_sincos_deg(place.y).cos, GK_METRES_PER_DEG, 0};
        place.x = longitude_near(place.x, xy[0]);
    }
    for (int i = 0; i < polygon.count; i++)
        polygon.corners[i] =
            (GkVec){(xy[2 * i] - place.x) * unit.x, (xy[2 * i + 1] - place.y) * unit.y, 0};
    polygon.corners[polygon.count] = polygon.corners[0];
    return polygon;
}

double gk_distance_to_hull(const GkParams *params, GkVec place)
{
    Polygon polygon = hull_around(params, place);
    GkBox box = GK_EMPTY_BOX;
    double distance = INFINITY;
    bool inside = polygon.count != 2;

    for (int edge = 0; edge < polygon.count; edge++) {
        GkVec corner = polygon.corners[edge];
        GkVec along = gk_sub(polygon.corners[edge + 1], corner);
        double share = gk_clamp(-gk_dot(corner, along) / gk_dot(along, along), 0, 1);

        distance = gk_min(gk_norm(gk_add(corner, gk_scale(along, share))), distance);
        inside = inside && !(beyond(&polygon, edge, (GkVec){0, 0, 0}) > 0);
        gk_box_add(&box, corner.x, corner.y);
    }
    if (inside || distance <= EDGE_SHARE * gk_hypot(box.xmax - box.xmin, box.ymax - box.ymin))
        return 0;
    return distance;
}
