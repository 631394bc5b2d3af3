/*
 * X is the northing to a surveyor and the easting in GIS, so only the values can tell the order.
 * Among all systems of the registry, nearly any two numbers are a place in both orders. The values
 * are therefore compared with a region: the primary datums, and the area of the parameter set.
 */
#include "formats/points/guess/places.h"

#include "core/convert/convert.h"

/* Data is often forced into the neighbouring zone, but hardly further from the meridian. */
#define ZONE_REACH_M 350e3

/* UTM at the latitudes where Gauss-Krüger is used, without and with the zone before the easting. */
static const GkBox utm_boxes[] = {{1e5, 4e6, 1e6, 6.5e6}, {28e6, 4e6, 38e6, 6.5e6}};

static GkBox widened(GkBox box, double margin)
{
    return (GkBox){box.xmin - margin, box.ymin - margin, box.xmax + margin, box.ymax + margin};
}

/* The part of an area that a system can reach, in its metres. It may be empty. */
static GkBox reach_in(const GkSystem *system, const GkBox *area)
{
    double meridian = system->tmerc.meridian_deg, middle = system->tmerc.false_easting;
    double longitudes[] = {area->xmin, gk_clamp(meridian, area->xmin, area->xmax), area->xmax};
    GkBox box = GK_EMPTY_BOX;

    for (int i = 0; i < 6; i++) {
        GkVec at = {gk_clamp(longitudes[i / 2], meridian - 15, meridian + 15),
                    i % 2 ? area->ymax : area->ymin, 0};

        at = gk_system_from_degrees(system, at);
        gk_box_add(&box, at.x, at.y);
    }
    box = widened(box, GK_WARNING_DISTANCE_M);
    box.xmin = gk_max(box.xmin, middle - ZONE_REACH_M);
    box.xmax = gk_min(box.xmax, middle + ZONE_REACH_M);
    return box;
}

void gk_find_places(GkPlaces *places, const GkParams *params)
{
    GkBox degrees = GK_EMPTY_BOX, area_of_set = params ? gk_params_area(params) : GK_EMPTY_BOX;
    GkSystem system;

    places->count = places->last = 0;
    for (size_t i = 0; i < GK_LENGTH(utm_boxes); i++)
        places->systems[places->count++] =
            (GkSystemPlace){utm_boxes[i], utm_boxes[i], false, false};
    for (int i = 0; i < (int)gk_system_count && places->count < GK_MAX_PLACE_SYSTEMS; i++) {
        const GkSystemRecord *record = &gk_system_records[i];
        const GkDatum *datum = &gk_datums[record->datum];
        bool of_set = params != NULL && (int)record->datum == params->source_datum;

        if (!(datum->primary || of_set) || record->withdrawn || record->kind == GK_GEOGRAPHIC ||
            !gk_system_find(record->srid, &system))
            continue;

        /* The registry's extent has a margin, in which neighbours would pass for each other. */
        GkSystemPlace place = {widened(record->extent, -0.9 * GK_WARNING_DISTANCE_M),
                               widened(record->extent, -0.2 * GK_WARNING_DISTANCE_M),
                               system.prefixed, of_set};

        if (!datum->primary)
            place.usual = place.possible = reach_in(&system, &area_of_set);
        else if (system.prefixed)
            place.possible = reach_in(&system, &datum->area);
        if (datum->primary)
            gk_box_merge(&degrees, &datum->area);
        if (place.possible.xmin < place.possible.xmax)
            places->systems[places->count++] = place;
    }
    places->degrees = widened(degrees, 1);
    places->degrees_of_set = widened(area_of_set, 1);
}

/* 0 outside the region. A usual place counts for more than a possible one; the set breaks a tie. */
static int rank_of_place(const GkPlaces *places, double x, double y, bool degrees)
{
    int best = 0;

    if (degrees)
        return 2 * gk_box_has(&places->degrees_of_set, x, y) + gk_box_has(&places->degrees, x, y);
    for (const GkSystemPlace *place = places->systems; place < places->systems + places->count;
         place++) {
        if (!gk_box_has(&place->possible, x, y))
            continue;
        /* Where eastings with a prefix are as large as the northings, no order is the usual one. */
        int rank = place->prefixed && gk_box_has(&place->possible, y, x)
                       ? 6
                       : 2 + 2 * gk_box_has(&place->usual, x, y) + place->of_set;

        best = rank > best ? rank : best;
    }
    return best;
}

bool gk_is_usual_place(GkPlaces *places, GkVec at)
{
    /* The search begins with the system of the last point. */
    for (int i = 0; i < places->count; i++, places->last = (places->last + 1) % places->count)
        if (gk_box_has(&places->systems[places->last].usual, at.x, at.y))
            return true;
    return false;
}

static bool like_utm(double easting, double northing)
{
    return fabs(easting) < 1e6 && northing >= 1e6 && northing <= 1e7;
}

GkLikeness gk_likeness_in_region(const GkPlaces *places, const GkNumber pair[2], bool few_fields)
{
    double a = pair[0].value, b = pair[1].value;
    int parts = pair[0].parts < pair[1].parts ? pair[0].parts : pair[1].parts;
    bool degrees = gk_may_be_degrees(pair), fractions = pair[0].mark != 0 && pair[1].mark != 0;

    /* Names such as E5 or 12d pass for angles, but then the neighbour is written differently. */
    if ((pair[0].parts > 0) != (pair[1].parts > 0) ||
        (pair[0].hemisphere != 0) != (pair[1].hemisphere != 0))
        return GK_ANY_NUMBERS;

    bool regional = rank_of_place(places, a, b, degrees) || rank_of_place(places, b, a, degrees);

    /* Without a false easting, points near the meridian have eastings like heights and names. */
    if (!degrees && regional)
        return gk_min(fabs(a), fabs(b)) > GK_MAX_LISTED_HEIGHT_M ? GK_LIKE_REGIONAL
                                                                 : GK_LIKE_ANYWHERE;
    if (!degrees)
        return gk_min(a, b) >= 1e5 && (like_utm(a, b) || like_utm(b, a)) ? GK_LIKE_ANYWHERE
                                                                         : GK_ANY_NUMBERS;
    if (parts == 3)
        return regional ? GK_LIKE_REGIONAL : GK_LIKE_SEXAGESIMAL;
    if (regional && (fractions || few_fields))
        return parts == 2 && fractions ? GK_LIKE_SEXAGESIMAL : GK_LIKE_DEGREES;
    return pair[0].hemisphere != 0 || (pair[0].decimals > 3 && pair[1].decimals > 3)
               ? GK_LIKE_ANYWHERE
               : GK_ANY_NUMBERS;
}

static GkAxisOrder order_by_rank(int as_written, int swapped)
{
    if (as_written == swapped)
        return GK_UNKNOWN_ORDER;
    return as_written > swapped ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
}

GkAxisOrder gk_order_of_values(const GkPlaces *places, const GkNumber pair[2])
{
    double a = pair[0].value, b = pair[1].value;
    bool degrees = gk_may_be_degrees(pair);

    if (pair[0].hemisphere != 0 || pair[1].hemisphere != 0)
        return gk_order_of_hemispheres(pair);

    int as_written = rank_of_place(places, a, b, degrees),
        swapped = rank_of_place(places, b, a, degrees);

    if (as_written + swapped > 0)
        return order_by_rank(as_written, swapped);
    return degrees ? order_by_rank(fabs(a) > 90, fabs(b) > 90)
                   : order_by_rank(like_utm(a, b), like_utm(b, a));
}
