/* Holds the generated table of reference systems, and prepares a row of it for conversions. */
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
const size_t gk_height_code_count = GK_LENGTH(gk_height_codes);

static const GkSystemRecord *horizontal_record(int srid)
{
    const GkSystemRecord *record = gk_system_records;

    for (size_t count = gk_system_count; count > 1; count -= count / 2)
        record += record[count / 2].srid <= srid ? count / 2 : 0;
    return record->srid == srid ? record : NULL;
}

static const GkHeightCode *height_code(int srid)
{
    const GkHeightCode *code = gk_height_codes;

    for (size_t count = gk_height_code_count; count > 1; count -= count / 2)
        code += code[count / 2].srid <= srid ? count / 2 : 0;
    return code->srid == srid ? code : NULL;
}

const GkSystemRecord *gk_system_record(int srid)
{
    const GkSystemRecord *record = horizontal_record(srid);
    const GkHeightCode *code = record == NULL ? height_code(srid) : NULL;

    return code != NULL ? horizontal_record(code->horizontal_srid) : record;
}

GkTmerc gk_tmerc_of(const GkEllipsoid *ellipsoid, const GkProjection *projection)
{
    GkTmerc tmerc = {ellipsoid, projection->meridian_deg, projection->scale,
                     projection->false_easting, 0};
    GkVec origin = {projection->meridian_deg, projection->origin_lat_deg, 0};

    /* The registry's false northing is that of the origin. A GkTmerc has that of the equator. */
    tmerc.false_northing =
        projection->false_northing - (origin.y == 0 ? 0 : gk_project(&tmerc, origin).y);
    return tmerc;
}

bool gk_system_find(int code, GkSystem *system)
{
    const GkSystemRecord *record = code < -GK_MAX_SRID ? NULL : gk_system_record(abs(code));

    if (record == NULL || (code < 0 && record->kind == GK_GEOGRAPHIC))
        return false;

    bool prefixed = record->prefixed != (code < 0);
    GkTmerc tmerc = gk_tmerc_of(gk_ellipsoids[record->ellipsoid], &record->projection);

    tmerc.false_easting += (prefixed - record->prefixed) * record->zone * 1e6;
    *system =
        (GkSystem){code, record->datum, record->kind, record->zone, prefixed, tmerc, abs(code)};
    return true;
}

void gk_system_name(const GkSystem *system, char *name, size_t size)
{
    const GkHeightCode *code = height_code(system->known_srid);

    if (system->known_srid != 0)
        snprintf(name, size, "%s", code ? code->name : horizontal_record(system->known_srid)->name);
    else if (system->code != 0)
        snprintf(name, size, "SRID %d", system->code);
    else
        snprintf(name, size, "plane without an SRID");
}

/* A user's own system has the easting first, as PostGIS hands it to GDAL. */
bool gk_gdal_puts_north_first(const GkSystem *system)
{
    return system->known_srid == abs(system->code) && system->code != 0 &&
           gk_system_record(system->known_srid)->north_first;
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
