#include "core/convert/screen.h"

#include "core/geodesy/geodesy.h"

double gk_distance_to_area_m(const GkBox *area, GkVec geodetic)
{
    if (gk_box_has(area, geodetic.x, geodetic.y))
        return 0;

    GkVec nearest = {gk_clamp(geodetic.x, area->xmin, area->xmax),
                     gk_clamp(geodetic.y, area->ymin, area->ymax), 0};
    GkVec a = gk_horizon(geodetic).up;
    GkVec b = gk_horizon(nearest).up;

    return GK_MEAN_RADIUS_M * gk_atan2(gk_norm(gk_cross(a, b)), gk_dot(a, b));
}

/* What a vertex outside its system's range most likely is. */
static GkStatus diagnose_range(const GkSystem *system, const GkBox *range, double x, double y)
{
    if (system->kind == GK_GEOGRAPHIC)
        return gk_max(fabs(x), fabs(y)) > 1000 ? GK_METRES_FOR_DEGREES : GK_OUT_OF_RANGE;
    if (x >= range->xmin && x <= range->xmax)
        return GK_OUT_OF_RANGE;

    bool european_northing = y > 4e6 && y < 6.5e6;
    bool gk_easting = gk_has_zone_prefix(GK_MGI1901, x) || gk_has_zone_prefix(GK_DHDN, x);
    bool utm_easting = (x > 1e5 && x < 1e6) || gk_has_zone_prefix(GK_ETRS89, x);

    if (european_northing &&
        (gk_is_global(system->datum) ? gk_easting && !system->prefixed : utm_easting))
        return GK_LOOKS_CONVERTED;
    return x >= 1e6 && x < 61e6 ? GK_WRONG_PREFIX : GK_OUT_OF_RANGE;
}

GkStatus gk_screen_vertex(const GkSystem *system, const GkBox *area, double x, double y,
                          GkProblem *problem)
{
    GkBox range = gk_system_range(system);
    GkProblem found = {.point = {x, y, 0}, .code = system->code, .datum = system->datum};

    if (!isfinite(x) || !isfinite(y)) {
        found.status = GK_NOT_FINITE;
    } else if (system->kind != GK_GEOGRAPHIC && gk_looks_like_degrees(x, y)) {
        found.status = GK_DEGREES_FOR_METRES;
    } else if (!gk_box_has(&range, x, y)) {
        found.status = diagnose_range(system, &range, x, y);
    } else {
        found.geodetic = gk_system_to_degrees(system, found.point);
        found.distance_m = gk_distance_to_area_m(area, found.geodetic);
        if (found.distance_m <= GK_WARNING_DISTANCE_M)
            return GK_OK;
        found.status = found.distance_m <= GK_REFUSAL_DISTANCE_M ? GK_NEAR_AREA : GK_OUTSIDE_AREA;
    }
    *problem = found;
    return found.status;
}

static GkBox intersection(GkBox a, GkBox b)
{
    return (GkBox){gk_max(a.xmin, b.xmin), gk_max(a.ymin, b.ymin), gk_min(a.xmax, b.xmax),
                   gk_min(a.ymax, b.ymax)};
}

/*
 * Only the northern hemisphere is covered. There a meridian bends toward the central one and a
 * parallel away from the equator, so each side comes nearest at a corner or on the central
 * meridian.
 */
GkBox gk_inscribed_box(const GkSystem *system, GkBox degrees)
{
    const GkTmerc *tmerc = &system->tmerc;

    if (system->kind == GK_GEOGRAPHIC)
        return degrees;

    GkBox box =
        intersection(degrees, (GkBox){tmerc->meridian_deg - 20, 0, tmerc->meridian_deg + 20, 80});
    if (box.xmin > box.xmax || box.ymin > box.ymax)
        return GK_EMPTY_BOX;

    GkVec sw = gk_project(tmerc, (GkVec){box.xmin, box.ymin, 0});
    GkVec se = gk_project(tmerc, (GkVec){box.xmax, box.ymin, 0});
    GkVec nw = gk_project(tmerc, (GkVec){box.xmin, box.ymax, 0});
    GkVec ne = gk_project(tmerc, (GkVec){box.xmax, box.ymax, 0});
    GkVec north =
        gk_project(tmerc, (GkVec){gk_clamp(tmerc->meridian_deg, box.xmin, box.xmax), box.ymax, 0});

    return (GkBox){gk_max(sw.x, nw.x), gk_max(sw.y, se.y), gk_min(se.x, ne.x), north.y};
}

/* A rectangle of the system whose points are all within `distance_m` of the area. */
static GkBox within(const GkSystem *system, const GkBox *area, double distance_m)
{
    GkBox box = gk_system_range(system);

    if (!gk_box_covers(area, &gk_datums[GK_WGS84].area)) {
        /* 0.7 keeps the corners within the distance. */
        double lat_margin = 0.7 * distance_m / GK_METRES_PER_DEG;
        double widest_lat = gk_clamp(0, area->ymin - lat_margin, area->ymax + lat_margin);
        double lon_margin = lat_margin / gk_sincos_deg(widest_lat).cos;
        GkBox wider = {area->xmin - lon_margin, area->ymin - lat_margin, area->xmax + lon_margin,
                       area->ymax + lat_margin};

        box = intersection(box, gk_inscribed_box(system, wider));
    }
    /* Leave out the square about the origin, where metres are taken for degrees. */
    if (system->kind != GK_GEOGRAPHIC && box.xmin <= 180 && box.ymin <= 180)
        box.ymin = 181;
    return box;
}

GkScreen gk_screen(const GkSystem *system, GkBox area)
{
    return (GkScreen){*system, area, within(system, &area, GK_WARNING_DISTANCE_M),
                      within(system, &area, GK_REFUSAL_DISTANCE_M)};
}
