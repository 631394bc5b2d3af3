/* The tests that refuse a vertex or warn of it. Swapped axes and wrong zones are detected here. */
#include "core/convert/screen.h"

#include "core/geodesy/geodesy.h"

static bool overlap(const GkBox *a, const GkBox *b)
{
    return a->xmin <= b->xmax && b->xmin <= a->xmax && a->ymin <= b->ymax && b->ymin <= a->ymax;
}

/* Whether a point would fit a zone that is used in the area, on the other side of the datum shift.
 */
static bool fits_other_side(const GkSystem *system, const GkBox *area, double x, double y)
{
    bool global = gk_is_global(system->datum);

    for (const GkSystemRecord *other = gk_system_records;
         other < gk_system_records + gk_system_count; other++) {
        bool kind = global ? !gk_is_global(other->datum) && other->prefixed && x >= 1e6
                           : gk_is_global(other->datum) && other->kind == GK_UTM &&
                                 (x < 1e6 || gk_has_zone_prefix(GK_WGS84, x));

        if (kind && overlap(&other->area, area) && gk_record_holds(other, x, y))
            return true;
    }
    return false;
}

/* What a vertex outside its system's range most likely is. */
static GkStatus diagnose_range(const GkSystem *system, const GkBox *area, double x, double y)
{
    GkBox range = gk_system_range(system);

    if (system->kind == GK_GEOGRAPHIC)
        return gk_max(fabs(x), fabs(y)) > 1000 ? GK_METRES_FOR_DEGREES : GK_OUT_OF_RANGE;
    if ((x >= range.xmin && x <= range.xmax) || system->known_srid == 0)
        return GK_OUT_OF_RANGE;
    /* Between two systems with a prefix, another prefix is more likely another zone. */
    if (!(gk_is_global(system->datum) && system->prefixed) && fits_other_side(system, area, x, y))
        return GK_LOOKS_CONVERTED;
    return x >= 1e6 && gk_prefix_of(x) <= GK_MAX_ZONE ? GK_WRONG_PREFIX : GK_OUT_OF_RANGE;
}

/* The outline outside which the sets with this area warn, or NULL. */
static const GkOutline *warning_outline(const GkBox *area)
{
    const GkOutline *outline = gk_outline_of(area);

    return outline != NULL && outline->warns ? outline : NULL;
}

/* For a vertex whose place in degrees is known. */
static GkStatus judge_place(const GkBox *area, GkProblem *found)
{
    found->distance_m = gk_distance_to_area_m(area, found->geodetic);
    if (!(found->distance_m <= GK_WARNING_DISTANCE_M))
        return found->distance_m <= GK_REFUSAL_DISTANCE_M ? GK_NEAR_AREA : GK_OUTSIDE_AREA;

    const GkOutline *outline = warning_outline(area);
    if (outline == NULL)
        return GK_OK;
    found->country = outline->title;
    found->distance_m = gk_distance_to_outline_m(outline, found->geodetic);
    return found->distance_m <= GK_OUTLINE_MARGIN_M ? GK_OK : GK_NEAR_AREA;
}

/* Portugal's grid and many city grids have their origin in the middle of the data. */
static bool is_used_at_origin(const GkSystem *system, const GkBox *area)
{
    const GkSystemRecord *record = gk_system_record(system->known_srid);
    GkVec origin = gk_system_to_degrees(system, (GkVec){0, 0, 0});

    return gk_area_has(area, origin) &&
           (record != NULL ? gk_area_has(&record->area, origin)
                           : fabs(system->tmerc.false_easting) <= GK_REFUSAL_DISTANCE_M);
}

GkStatus gk_screen_vertex(const GkSystem *system, const GkBox *area, double x, double y,
                          GkProblem *problem)
{
    GkBox range = gk_system_range(system);
    GkProblem found = {.point = {x, y, 0}, .code = system->code, .datum = system->datum};

    if (!isfinite(x) || !isfinite(y)) {
        found.status = GK_NOT_FINITE;
    } else if (system->kind != GK_GEOGRAPHIC && gk_looks_like_degrees(x, y)) {
        found.status = is_used_at_origin(system, area) ? GK_NEAR_ORIGIN : GK_DEGREES_FOR_METRES;
    } else if (!gk_box_has(&range, x, y)) {
        found.status = diagnose_range(system, area, x, y);
    } else {
        found.geodetic = gk_system_to_degrees(system, found.point);
        found.status = judge_place(area, &found);
    }
    if (found.status != GK_OK)
        *problem = found;
    return found.status;
}

static GkBox intersection(GkBox a, GkBox b)
{
    return (GkBox){gk_max(a.xmin, b.xmin), gk_max(a.ymin, b.ymin), gk_min(a.xmax, b.xmax),
                   gk_min(a.ymax, b.ymax)};
}

/*
 * North of the equator a meridian bends toward the central one and a parallel away from the
 * equator, so each side comes nearest at a corner or on the central meridian.
 */
static GkBox inscribed_in_north(const GkTmerc *tmerc, GkBox degrees)
{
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

GkBox gk_inscribed_box(const GkSystem *system, GkBox degrees)
{
    GkTmerc tmerc = system->tmerc;

    if (system->kind == GK_GEOGRAPHIC)
        return (GkBox){degrees.xmin - tmerc.meridian_deg, degrees.ymin,
                       degrees.xmax - tmerc.meridian_deg, degrees.ymax};
    tmerc.meridian_deg = gk_longitude_in(&degrees, tmerc.meridian_deg);
    if (degrees.ymax > 0)
        return inscribed_in_north(&tmerc, degrees);

    /* The south is the mirror image of the north. */
    GkBox box = inscribed_in_north(
        &tmerc, (GkBox){degrees.xmin, -degrees.ymax, degrees.xmax, -degrees.ymin});
    return (GkBox){box.xmin, 2 * tmerc.false_northing - box.ymax, box.xmax,
                   2 * tmerc.false_northing - box.ymin};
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
    return box;
}

GkScreen gk_screen(const GkSystem *system, GkBox area)
{
    GkBox tolerated = within(system, &area, GK_REFUSAL_DISTANCE_M);
    GkBox clean = within(system, &area, GK_WARNING_DISTANCE_M);
    bool holds_origin = system->kind != GK_GEOGRAPHIC &&
                        (gk_may_look_like_degrees(&tolerated) || gk_may_look_like_degrees(&clean));

    return (GkScreen){clean, tolerated, holds_origin, warning_outline(&area), *system, area};
}
