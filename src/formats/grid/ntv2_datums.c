/* Tells from the names and the ellipsoids in an NTv2 header which datums the file joins. */
#include "formats/grid/ntv2_datums.h"

#include <string.h>

/* Files round their axes; the ellipsoids of other datums differ by tens of metres. */
#define AXIS_TOLERANCE_M 1.0

static bool has_axes(const GkNtv2System *system, const GkEllipsoid *ellipsoid)
{
    return fabs(system->major_m - ellipsoid->a) <= AXIS_TOLERANCE_M &&
           fabs(system->minor_m - ellipsoid->b) <= AXIS_TOLERANCE_M;
}

static bool has_local_axes(const GkNtv2System *system, int datum)
{
    if (datum != GK_ABSENT)
        return has_axes(system, gk_datums[datum].ellipsoid);
    for (int other = 0; other < GK_GUESSED_DATUMS; other++)
        if (!gk_is_global((GkDatumId)other) && has_axes(system, gk_datums[other].ellipsoid))
            return true;
    return false;
}

GkNtv2Datum gk_ntv2_datum(const GkNtv2System *system, const GkBox *extent)
{
    GkNtv2Datum found = {GK_NTV2_OPEN, gk_datum_of_header(system->name, gk_box_centre(extent))};

    if (found.datum != GK_ABSENT)
        found.side = gk_is_global((GkDatumId)found.datum) ? GK_NTV2_GLOBAL : GK_NTV2_LOCAL;
    if (!(system->major_m > 6e6 && system->minor_m > 6e6))
        return found; /* the axes are left out */
    if (found.side != GK_NTV2_LOCAL && has_axes(system, &gk_grs80))
        found.side = GK_NTV2_GLOBAL;
    else if (found.side != GK_NTV2_GLOBAL && has_local_axes(system, found.datum))
        found.side = GK_NTV2_LOCAL;
    else
        found = (GkNtv2Datum){GK_NTV2_FOREIGN, GK_ABSENT};
    return found;
}

GkNtv2Datum gk_ntv2_datum_of_srid(int srid)
{
    GkSystem system;

    if (srid <= 0 || !gk_system_find(srid, &system) || !gk_is_greenwich_degrees(&system))
        return (GkNtv2Datum){srid == 0 ? GK_NTV2_OPEN : GK_NTV2_FOREIGN, GK_ABSENT};
    return gk_ntv2_side_of(system.datum);
}

GkNtv2System gk_ntv2_system(GkDatumId id)
{
    const GkDatum *datum = &gk_datums[id];
    GkNtv2System system = {.major_m = datum->ellipsoid->a, .minor_m = datum->ellipsoid->b};

    gk_ntv2_word(system.name, (const uint8_t *)datum->header_name, strlen(datum->header_name));
    return system;
}
