/* Holds the generated table of datums, and looks a datum up by place or by name. */
#include "core/registry/datums.h"

#include <string.h>

#include "core/registry/area.h"

typedef struct {
    const char *part;
    GkDatumId datum;
} HeaderName;

#include "core/registry/datum_rows.inc"

/* From the middle of an area, in units of the area's own width and height: 0.5 on its edge. */
static double relative_distance(const GkBox *area, GkVec geodetic)
{
    GkVec middle = gk_box_centre(area);

    return gk_max(fabs(gk_longitude_in(area, geodetic.x) - middle.x) / (area->xmax - area->xmin),
                  fabs(geodetic.y - middle.y) / (area->ymax - area->ymin));
}

static GkDatumId nearest_datum(GkVec geodetic, bool only_primary)
{
    int best = 0;
    double least = INFINITY;

    for (int datum = 0; datum < GK_GUESSED_DATUMS; datum++) {
        double distance = relative_distance(&gk_datums[datum].area, geodetic);

        if (distance < least && !gk_is_global((GkDatumId)datum) &&
            (gk_datums[datum].primary || !only_primary)) {
            least = distance;
            best = datum;
        }
    }
    return (GkDatumId)best;
}

GkDatumId gk_local_datum_near(double lon_deg, double lat_deg)
{
    GkVec geodetic = {lon_deg, lat_deg, 0};
    GkDatumId primary = nearest_datum(geodetic, true);

    return gk_distance_to_area_m(&gk_datums[primary].area, geodetic) <= GK_REFUSAL_DISTANCE_M
               ? primary
               : nearest_datum(geodetic, false);
}

int gk_datum_of_header(const char *name, GkVec middle_deg)
{
    char plain[64] = {0};
    size_t longest = 0;

    for (size_t length = 0; *name != '\0' && length < sizeof plain - 1; name++)
        if (strchr(" _-/", *name) == NULL)
            plain[length++] = (char)(*name >= 'a' && *name <= 'z' ? *name - 'a' + 'A' : *name);

    const char *part = "";
    for (size_t i = 0; i < GK_LENGTH(header_names); i++) {
        if (strlen(header_names[i].part) > longest && strstr(plain, header_names[i].part) != NULL) {
            part = header_names[i].part;
            longest = strlen(part);
        }
    }

    int named = GK_NO_DATUM, named_count = 0, placed = GK_NO_DATUM, placed_count = 0;
    for (size_t i = 0; i < GK_LENGTH(header_names); i++) {
        if (strcmp(header_names[i].part, part) != 0)
            continue;
        named = (int)header_names[i].datum;
        named_count++;
        if (gk_area_has(&gk_datums[named].area, middle_deg)) {
            placed = named;
            placed_count++;
        }
    }
    return named_count == 1 ? named : placed_count == 1 ? placed : GK_NO_DATUM;
}
