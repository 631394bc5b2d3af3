#include "formats/points/known/system.h"

/* A system without an area of its own is taken to be a zone of the widest usual kind. */
#define HALF_ZONE_DEG 3.0
#define MARGIN_DEG 1.0
#define UTM_NORTHINGS_M 1e7

static GkBox widened(GkBox box, double margin)
{
    return (GkBox){box.xmin - margin, box.ymin - margin, box.xmax + margin, box.ymax + margin};
}

/* The box that holds the system's zone, from the south of an area to its north. */
static GkBox zone_extent(const GkSystem *system, const GkBox *area)
{
    double latitudes[] = {area->ymin, gk_clamp(0, area->ymin, area->ymax), area->ymax};
    GkBox box = GK_EMPTY_BOX;

    for (int side = -1; side <= 1; side++) {
        for (size_t i = 0; i < GK_LENGTH(latitudes); i++) {
            GkVec at = {system->tmerc.meridian_deg + side * HALF_ZONE_DEG,
                        gk_clamp(latitudes[i], -89, 89), 0};

            at = gk_system_from_degrees(system, at);
            gk_box_add(&box, at.x, at.y);
        }
    }
    return widened(box, GK_WARNING_DISTANCE_M);
}

/*
 * The registry gives a zone only the countries that have adopted it: ETRS89 / UTM zone 34 ends at
 * the Baltic Sea, and is used down to Greece. So a zone counts as far as its datum does. A system
 * of one country is forced on data to the east and the west, but hardly along its meridian.
 */
static void take_from_registry(GkListSystem *list, const GkSystem *system,
                               const GkSystemRecord *record)
{
    GkBox zone = zone_extent(system, &gk_datums[system->datum].area), used = record->extent;

    if (system->kind == GK_UTM || !gk_is_global(system->datum))
        gk_box_merge(&used, &zone);
    list->area = record->extent;
    if (system->kind == GK_UTM) {
        /* Each hemisphere has its own zones. Data crosses the equator, but far only southwards. */
        used.ymax = gk_min(used.ymax, UTM_NORTHINGS_M + GK_REFUSAL_DISTANCE_M);
        list->area = used;
        list->area.ymin = gk_max(used.ymin, -GK_WARNING_DISTANCE_M);
    }
    list->reach.ymin = gk_max(list->reach.ymin, used.ymin - GK_REFUSAL_DISTANCE_M);
    list->reach.ymax = gk_min(list->reach.ymax, used.ymax + GK_REFUSAL_DISTANCE_M);
    if (record->x_points != 0)
        list->order_of_x_y = record->x_points == 'E' ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
}

GkListSystem gk_list_system(const GkSystem *system, const GkBox *area)
{
    const GkSystemRecord *record = gk_system_record(system->known_srid);
    GkListSystem list = {.srid = system->code,
                         .degrees = system->kind == GK_GEOGRAPHIC,
                         .reach = gk_system_range(system)};

    if (area == NULL || !gk_is_global(system->datum))
        area = record != NULL ? &record->area : &gk_datums[system->datum].area;
    if (list.degrees) {
        list.area = widened(*area, MARGIN_DEG);
        list.area.xmin -= system->tmerc.meridian_deg;
        list.area.xmax -= system->tmerc.meridian_deg;
    } else if (record == NULL) {
        list.area = zone_extent(system, area);
    } else {
        take_from_registry(&list, system, record);
    }
    return list;
}

GkListSystem gk_site_grid(void)
{
    GkBox everywhere = {-1e8, -1e8, 1e8, 1e8};

    return (GkListSystem){.area = everywhere, .reach = everywhere};
}

GkFit gk_fit_in(const GkListSystem *system, const GkNumber pair[2], GkAxisOrder order)
{
    int north = order != GK_NORTHING_FIRST;
    GkVec at = {pair[1 - north].value, pair[north].value, 0};

    if (!gk_box_has(&system->reach, at.x, at.y))
        return GK_IMPOSSIBLE;
    if (system->degrees) {
        if (gk_order_of_hemispheres(pair) == gk_other_order(order))
            return GK_IMPOSSIBLE;
        return gk_area_has(&system->area, at) ? GK_IN_AREA : GK_IN_REACH;
    }
    if (pair[0].parts + pair[1].parts > 0)
        return GK_IMPOSSIBLE;
    if (gk_box_has(&system->area, at.x, at.y))
        return GK_IN_AREA;
    /* The reach often holds the origin, where 471.250 and 112.480 would pass for a point. */
    return gk_may_be_height(&pair[0]) && gk_may_be_height(&pair[1]) ? GK_IMPOSSIBLE : GK_IN_REACH;
}
