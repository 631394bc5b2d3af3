#include "core/registry/systems.h"

#include <stdio.h>
#include <stdlib.h>

const GkDatum gk_datums[GK_DATUM_COUNT] = {
    [GK_MGI1901] = {"MGI 1901",
                    &gk_bessel,
                    3906,
                    {13.38, 40.85, 23.04, 46.88},
                    4,
                    {5, 6, 7, 8},
                    {8677, 8678, 6316, 8679}},
    [GK_DHDN] = {"DHDN",
                 &gk_bessel,
                 4314,
                 {5.86, 47.27, 15.04, 55.09},
                 4,
                 {2, 3, 4, 5},
                 {31466, 31467, 31468, 31469}},
    [GK_MGI] = {"MGI (Austria)",
                &gk_bessel,
                4312,
                {9.53, 46.4, 17.17, 49.02},
                3,
                {28, 31, 34},
                {31254, 31255, 31256}},
    [GK_WGS84] = {"WGS 84", &gk_wgs84, 4326, {-180, -90, 180, 90}, 0, {0}, {0}},
    [GK_ETRS89] = {"ETRS89", &gk_grs80, 4258, {-180, -90, 180, 90}, 0, {0}, {0}},
};

/* Consecutive SRIDs for consecutive zones. */
typedef struct {
    int first_srid, count;
    GkDatumId datum;
    GkSystemKind kind;
    int first_zone;
    bool prefixed;
    double first_meridian_deg, scale;
    double false_easting; /* of the first zone, without the prefix */
    double false_northing;
    const char *name; /* the zone's number follows it, if there is one */
} Family;

#define BALKANS(srid, count, zone, name)                                                           \
    {                                                                                              \
        srid, count, GK_MGI1901, GK_GAUSS_KRUEGER, zone, true, 3 * (zone), 0.9999, 500000, 0, name \
    }
#define GERMANY(srid, name)                                                                        \
    {                                                                                              \
        srid, 4, GK_DHDN, GK_GAUSS_KRUEGER, 2, true, 6, 1, 500000, 0, name                         \
    }
/* Austria names its strips by their longitude east of Ferro, 17 deg 40 min west of Greenwich. */
#define AUSTRIA(srid, strip, easting, name)                                                        \
    {                                                                                              \
        srid, 1, GK_MGI, GK_GAUSS_KRUEGER, strip, false, (3 * (strip)-53) / 3.0, 1, easting, -5e6, \
            name                                                                                   \
    }
#define UTM(srid, count, datum, zone, prefixed, northing, name)                                    \
    {                                                                                              \
        srid, count, datum, GK_UTM, zone, prefixed, 6 * (zone)-183, 0.9996, 500000, northing, name \
    }

static const Family families[] = {
    BALKANS(8677, 2, 5, "MGI 1901 / Balkans zone "),
    BALKANS(6316, 1, 7, "MGI 1901 / Balkans zone "),
    BALKANS(8679, 1, 8, "MGI 1901 / Balkans zone "),
    BALKANS(3907, 4, 5, "MGI 1901 (withdrawn code) / Balkans zone "),
    /* The registry ties these to the Austrian datum, but the data that carries them is Balkan. */
    BALKANS(31275, 3, 5, "MGI 1901 (withdrawn MGI code) / Balkans zone "),
    BALKANS(31279, 1, 8, "MGI 1901 (withdrawn MGI code) / Balkans zone "),
    {3912, 1, GK_MGI1901, GK_GAUSS_KRUEGER, 5, false, 15, 0.9999, 500000, -5e6,
     "MGI 1901 / Slovene National Grid, zone "},
    {6204, 1, GK_MGI1901, GK_GAUSS_KRUEGER, 7, false, 21, 0.9999, 500000, 0,
     "Macedonia State Coordinate System, zone "},
    GERMANY(31466, "DHDN / Gauss-Kruger zone "),
    GERMANY(5676, "DHDN (E-N) / Gauss-Kruger zone "),
    AUSTRIA(31254, 28, 0, "MGI / Austria GK West, M"),
    AUSTRIA(31255, 31, 0, "MGI / Austria GK Central, M"),
    AUSTRIA(31256, 34, 0, "MGI / Austria GK East, M"),
    AUSTRIA(31257, 28, 150000, "MGI / Austria GK M"),
    AUSTRIA(31258, 31, 450000, "MGI / Austria GK M"),
    AUSTRIA(31259, 34, 750000, "MGI / Austria GK M"),
    UTM(32601, 60, GK_WGS84, 1, false, 0, "WGS 84 / UTM north, zone "),
    UTM(32701, 60, GK_WGS84, 1, false, 1e7, "WGS 84 / UTM south, zone "),
    UTM(25828, 10, GK_ETRS89, 28, false, 0, "ETRS89 / UTM zone "),
    UTM(8682, 1, GK_ETRS89, 34, false, 0, "SRB_ETRS89 / UTM zone "),
    UTM(3767, 2, GK_ETRS89, 33, false, 0, "HTRS96 / UTM zone "),
    UTM(4647, 1, GK_ETRS89, 32, true, 0, "ETRS89 (zE-N) / UTM zone "),
    UTM(5650, 1, GK_ETRS89, 33, true, 0, "ETRS89 (zE-N) / UTM zone "),
    {3765, 1, GK_ETRS89, GK_NATIONAL, 0, false, 16.5, 0.9999, 500000, 0, "HTRS96 / Croatia TM"},
    {3794, 1, GK_ETRS89, GK_NATIONAL, 0, false, 15, 0.9999, 500000, -5e6,
     "Slovenia 1996 / Slovene National Grid"},
    {9141, 1, GK_ETRS89, GK_NATIONAL, 7, true, 21, 0.9999, 500000, 0,
     "KOSOVAREF01 / Balkans zone "},
};

static const Family *family_of(int srid)
{
    for (size_t i = 0; i < GK_LENGTH(families); i++)
        if (srid >= families[i].first_srid && srid < families[i].first_srid + families[i].count)
            return &families[i];
    return NULL;
}

bool gk_system_find(int code, GkSystem *system)
{
    if (code < -GK_MAX_SRID)
        return false;
    for (int datum = 0; datum < GK_DATUM_COUNT; datum++) {
        if (code == gk_datums[datum].geographic_srid) {
            *system = (GkSystem){.code = code,
                                 .datum = (GkDatumId)datum,
                                 .kind = GK_GEOGRAPHIC,
                                 .tmerc.ellipsoid = gk_datums[datum].ellipsoid};
            return true;
        }
    }
    const Family *family = family_of(abs(code));
    if (family == NULL)
        return false;

    int index = abs(code) - family->first_srid;
    int zone = family->first_zone + index;
    bool prefixed = family->prefixed != (code < 0);

    *system = (GkSystem){code,
                         family->datum,
                         family->kind,
                         zone,
                         prefixed,
                         {gk_datums[family->datum].ellipsoid,
                          family->first_meridian_deg + index * (family->kind == GK_UTM ? 6 : 3),
                          family->scale, family->false_easting + (prefixed ? zone * 1e6 : 0),
                          family->false_northing}};
    return true;
}

void gk_system_name(const GkSystem *system, char *name, size_t size)
{
    const Family *family = family_of(abs(system->code));

    if (family == NULL)
        snprintf(name, size, "%s", gk_datums[system->datum].title);
    else if (system->zone == 0)
        snprintf(name, size, "%s", family->name);
    else
        snprintf(name, size, "%s%d", family->name, system->zone);
}

bool gk_gdal_puts_north_first(const GkSystem *system)
{
    return system->kind == GK_GEOGRAPHIC || (system->code >= 31254 && system->code <= 31469);
}

int gk_srid_meant(int srid)
{
    if (srid >= 31265 && srid <= 31268) /* registered with scale 1 */
        return gk_datums[GK_MGI1901].zone_srids[srid - 31265];
    return srid == 31278 ? 8679 : 0; /* named zone 8, defined as zone 7 */
}

GkBox gk_system_range(const GkSystem *system)
{
    if (system->kind == GK_GEOGRAPHIC)
        return (GkBox){-180, -90, 180, 90};

    const GkTmerc *tmerc = &system->tmerc;
    /* Farther out, an easting would show another zone's prefix. */
    double reach = system->prefixed ? 500000 : 1500000;
    double to_pole = tmerc->scale * tmerc->ellipsoid->rectifying_radius * GK_PI / 2 + 0.001;

    return (GkBox){tmerc->false_easting - reach, tmerc->false_northing - to_pole,
                   nextafter(tmerc->false_easting + reach, 0), tmerc->false_northing + to_pole};
}

GkVec gk_system_to_degrees(const GkSystem *system, GkVec point)
{
    return system->kind == GK_GEOGRAPHIC ? point : gk_unproject(&system->tmerc, point);
}

GkVec gk_system_from_degrees(const GkSystem *system, GkVec geodetic)
{
    return system->kind == GK_GEOGRAPHIC ? geodetic : gk_project(&system->tmerc, geodetic);
}

GkDatumId gk_local_datum_near(double lon_deg, double lat_deg)
{
    GkDatumId best = GK_MGI1901;
    double least = INFINITY;

    for (int datum = 0; !gk_is_global((GkDatumId)datum); datum++) {
        const GkBox *area = &gk_datums[datum].area;
        GkVec middle = gk_box_centre(area);
        double distance = gk_max(fabs(lon_deg - middle.x) / (area->xmax - area->xmin),
                                 fabs(lat_deg - middle.y) / (area->ymax - area->ymin));

        if (distance < least) {
            least = distance;
            best = (GkDatumId)datum;
        }
    }
    return best;
}
