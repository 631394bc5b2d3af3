/* Holds the generated table of official targets, and finds the region of a place. */
#include "core/registry/targets.h"

#include "core/registry/outline.h"
#include "core/registry/systems.h"

#define MAX_ZONES 4

typedef struct {
    const char *name, *source;
    int srids[MAX_ZONES]; /* from west to east */
    int first, end;       /* its vertices */
} Region;

#include "core/registry/target_rows.inc"

static int zone_at(const Region *region, double lon_deg)
{
    int zone = 0;

    while (zone + 1 < MAX_ZONES && region->srids[zone + 1] != 0 &&
           lon_deg >= gk_system_record(region->srids[zone + 1])->area.xmin)
        zone++;
    return region->srids[zone];
}

static bool lies_in(const Region *region, const GkBox *area)
{
    /* For the rounding of the area, and the error of the outline. */
    const double margin_deg = 0.2;
    GkBox wider = {area->xmin - margin_deg, area->ymin - margin_deg, area->xmax + margin_deg,
                   area->ymax + margin_deg};

    for (int i = region->first; i < region->end; i++)
        if (!gk_box_has(&wider, vertices[i].lon_millideg / 1000.0,
                        vertices[i].lat_millideg / 1000.0))
            return false;
    return true;
}

GkOfficialTarget gk_official_target(GkVec geodetic, const GkBox *set_area, const GkBox *datum_area)
{
    const GkOfficialTarget none = {0, NULL, NULL};
    GkOfficialTarget target = none;
    double least_m = INFINITY;
    int best_rank = -1;
    bool disputed = false;

    if (!(fabs(geodetic.x) <= 180 && fabs(geodetic.y) <= 90))
        return none;
    for (const Region *region = regions; region < regions + GK_LENGTH(regions); region++) {
        double distance_m =
            gk_distance_to_rings_m(vertices + region->first, region->end - region->first, geodetic);
        int rank = lies_in(region, set_area) + lies_in(region, datum_area);
        int srid = zone_at(region, geodetic.x);

        if (distance_m > GK_OUTLINE_MARGIN_M || rank < best_rank)
            continue;
        disputed = rank == best_rank && (disputed || srid != target.srid);
        if (rank > best_rank || distance_m < least_m) {
            target = (GkOfficialTarget){srid, region->name, region->source};
            least_m = distance_m;
        }
        best_rank = rank;
    }
    return disputed ? none : target;
}
