/* Holds the generated outlines of countries, and measures how far a point lies outside one. */
#include "core/registry/outline.h"

#include "core/geodesy/geodesy.h"

#include "core/registry/outline_rows.inc"

const GkOutline *gk_outline_of(const GkBox *area)
{
    for (size_t i = 0; i < GK_LENGTH(outlines); i++)
        if (gk_box_covers(area, &outlines[i].box) && gk_box_covers(&outlines[i].box, area))
            return &outlines[i];
    return NULL;
}

/* In a plane that touches the Earth at the origin, in degrees of latitude. */
static GkVec seen_from(GkVec origin, double cos_lat, GkVertex vertex)
{
    return (GkVec){(vertex.lon_millideg / 1000.0 - origin.x) * cos_lat,
                   vertex.lat_millideg / 1000.0 - origin.y, 0};
}

/* A point is inside if a line from it to the east crosses an odd number of edges. */
double gk_distance_to_rings_m(const GkVertex *rings, int count, GkVec geodetic)
{
    double cos_lat = gk_sincos_deg(geodetic.y).cos;
    double least_square = INFINITY;
    bool inside = false;
    GkVec a, b = {0, 0, 0};

    for (int i = 0; i < count; i++) {
        a = b;
        b = seen_from(geodetic, cos_lat, rings[i]);
        if (!rings[i].joined)
            continue;
        if ((a.y > 0) != (b.y > 0) && (gk_cross(a, b).z > 0) == (b.y > 0))
            inside = !inside;

        GkVec edge = gk_sub(b, a);
        double along = gk_clamp(-gk_dot(a, edge) / gk_dot(edge, edge), 0, 1);
        GkVec nearest = gk_add(a, gk_scale(edge, along));
        least_square = gk_min(gk_dot(nearest, nearest), least_square);
    }
    return inside ? 0 : sqrt(least_square) * GK_METRES_PER_DEG;
}

double gk_distance_to_outline_m(const GkOutline *outline, GkVec geodetic)
{
    return gk_distance_to_rings_m(vertices + outline->first, outline->end - outline->first,
                                  geodetic);
}
