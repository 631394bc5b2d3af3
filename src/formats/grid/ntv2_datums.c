#include "formats/grid/ntv2_datums.h"

#include <string.h>

/* Files round their axes; the ellipsoids of other datums differ by tens of metres. */
#define AXIS_TOLERANCE_M 1.0

/* A datum's first entry is the name that gkutm writes. */
static const struct {
    const char *part;
    GkDatumId datum;
} names[] = {
    {"MGI1901", GK_MGI1901}, {"HR1901", GK_MGI1901}, {"HDKS", GK_MGI1901},  {"D48", GK_MGI1901},
    {"RSMNE", GK_MGI1901},   {"DHDN", GK_DHDN},      {"MGIAT", GK_MGI},     {"WGS84", GK_WGS84},
    {"ETRS89", GK_ETRS89},   {"ETRS", GK_ETRS89},    {"ETRF", GK_ETRS89},   {"HTRS", GK_ETRS89},
    {"D96", GK_ETRS89},      {"GRS80", GK_ETRS89},   {"WGS1984", GK_WGS84},
};

static int named_datum(const char *name, const GkBox *extent)
{
    GkNtv2Word plain = {0};

    for (size_t length = 0; *name != '\0'; name++)
        if (strchr(" _-/", *name) == NULL)
            plain[length++] = (char)(*name >= 'a' && *name <= 'z' ? *name - 'a' + 'A' : *name);
    for (size_t i = 0; i < GK_LENGTH(names); i++)
        if (strstr(plain, names[i].part) != NULL)
            return (int)names[i].datum;
    if (strncmp(plain, "MGI", 3) != 0)
        return GK_ABSENT;

    GkVec middle = gk_box_centre(extent);
    bool austria = gk_box_has(&gk_datums[GK_MGI].area, middle.x, middle.y);
    bool balkans = gk_box_has(&gk_datums[GK_MGI1901].area, middle.x, middle.y);
    return austria == balkans ? GK_ABSENT : austria ? GK_MGI : GK_MGI1901;
}

static bool has_axes(const GkNtv2System *system, const GkEllipsoid *ellipsoid)
{
    return fabs(system->major_m - ellipsoid->a) <= AXIS_TOLERANCE_M &&
           fabs(system->minor_m - ellipsoid->b) <= AXIS_TOLERANCE_M;
}

GkNtv2Datum gk_ntv2_datum(const GkNtv2System *system, const GkBox *extent)
{
    GkNtv2Datum found = {GK_NTV2_OPEN, named_datum(system->name, extent)};

    if (found.datum != GK_ABSENT)
        found.side = gk_is_global((GkDatumId)found.datum) ? GK_NTV2_GLOBAL : GK_NTV2_LOCAL;
    if (!(system->major_m > 6e6 && system->minor_m > 6e6))
        return found; /* the axes are left out */
    if (found.side != GK_NTV2_GLOBAL && has_axes(system, &gk_bessel))
        found.side = GK_NTV2_LOCAL;
    else if (found.side != GK_NTV2_LOCAL && has_axes(system, &gk_grs80))
        found.side = GK_NTV2_GLOBAL;
    else
        found = (GkNtv2Datum){GK_NTV2_FOREIGN, GK_ABSENT};
    return found;
}

GkNtv2System gk_ntv2_system(GkDatumId datum)
{
    const GkEllipsoid *ellipsoid = gk_datums[datum].ellipsoid;
    GkNtv2System system = {.major_m = ellipsoid->a, .minor_m = ellipsoid->b};
    size_t i = 0;

    while (names[i].datum != datum)
        i++;
    gk_ntv2_word(system.name, (const uint8_t *)names[i].part, strlen(names[i].part));
    return system;
}
