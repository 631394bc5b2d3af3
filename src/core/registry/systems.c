/*
 * Holds the generated table of reference systems, and prepares a row of it for conversions.
 * systems.h explains how and why.
 */
#include "core/registry/systems.h"

#include <stdio.h>
#include <stdlib.h>

/* An easting without prefix may lie this far from its meridian. */
#define UNPREFIXED_REACH_M 1500000

typedef struct {
    int srid, meant;
} RefusedCode;

#include "core/registry/system_rows.inc"

const size_t gk_system_count = GK_LENGTH(gk_system_records);

const GkSystemRecord *gk_system_record(int srid)
{
    const GkSystemRecord *record = gk_system_records;

    for (size_t count = gk_system_count; count > 1; count -= count / 2)
        record += record[count / 2].srid <= srid ? count / 2 : 0;
    return record->srid == srid ? record : NULL;
}

bool gk_system_find(int code, GkSystem *system)
{
    const GkSystemRecord *record = code < -GK_MAX_SRID ? NULL : gk_system_record(abs(code));

    if (record == NULL || (code < 0 && record->kind == GK_GEOGRAPHIC))
        return false;

    const GkProjection *projection = &record->projection;
    bool prefixed = record->prefixed != (code < 0);
    GkTmerc tmerc = {gk_ellipsoids[record->ellipsoid], projection->meridian_deg, projection->scale,
                     projection->false_easting + (prefixed - record->prefixed) * record->zone * 1e6,
                     0};
    GkVec origin = {projection->meridian_deg, projection->origin_lat_deg, 0};

    /* The registry's false northing is that of the origin. A GkTmerc has that of the equator. */
    tmerc.false_northing =
        projection->false_northing - (origin.y == 0 ? 0 : gk_project(&tmerc, origin).y);
    *system = (GkSystem){code, record->datum, record->kind, record->zone, prefixed, tmerc};
    return true;
}

void gk_system_name(const GkSystem *system, char *name, size_t size)
{
    snprintf(name, size, "%s", gk_system_record(abs(system->code))->name);
}

bool gk_gdal_puts_north_first(const GkSystem *system)
{
    return gk_system_record(abs(system->code))->north_first;
}

int gk_srid_meant(int srid)
{
    for (size_t i = 0; i < GK_LENGTH(refused_codes); i++)
        if (refused_codes[i].srid == srid)
            return refused_codes[i].meant;
    return 0;
}

GkBox gk_system_range(const GkSystem *system)
{
    if (system->kind == GK_GEOGRAPHIC)
        return (GkBox){-180, -90, 180, 90};

    const GkTmerc *tmerc = &system->tmerc;
    double to_pole = tmerc->scale * tmerc->ellipsoid->rectifying_radius * GK_PI / 2 + 0.001;
    /* Further out, an easting would show another zone's prefix. */
    double west = system->prefixed ? system->zone * 1e6 : tmerc->false_easting - UNPREFIXED_REACH_M;
    double east = system->prefixed ? west + 1e6 : tmerc->false_easting + UNPREFIXED_REACH_M;

    return (GkBox){west, tmerc->false_northing - to_pole, nextafter(east, 0),
                   tmerc->false_northing + to_pole};
}

GkVec gk_system_to_degrees(const GkSystem *system, GkVec point)
{
    if (system->kind != GK_GEOGRAPHIC)
        return gk_unproject(&system->tmerc, point);
    if (!gk_is_greenwich_degrees(system))
        point.x += system->tmerc.meridian_deg;
    return point;
}

GkVec gk_system_from_degrees(const GkSystem *system, GkVec geodetic)
{
    if (system->kind != GK_GEOGRAPHIC)
        return gk_project(&system->tmerc, geodetic);
    geodetic.x -= system->tmerc.meridian_deg;
    return geodetic;
}
