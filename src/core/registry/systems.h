/* The datums and reference systems that gkutm knows. Values are from the EPSG registry. */
#ifndef GKUTM_CORE_REGISTRY_SYSTEMS_H
#define GKUTM_CORE_REGISTRY_SYSTEMS_H

#include "core/geodesy/geodesy.h"

/* Stored in gkutm_params values: append only. */
typedef enum { GK_MGI1901, GK_DHDN, GK_MGI, GK_WGS84, GK_ETRS89, GK_DATUM_COUNT } GkDatumId;

typedef struct {
    const char *title;
    const GkEllipsoid *ellipsoid;
    int geographic_srid;
    GkBox area;
    /* Local datums only: the Gauss-Krüger zones, from west to east. */
    int zone_count;
    int zones[4];
    int zone_srids[4];
} GkDatum;

extern const GkDatum gk_datums[GK_DATUM_COUNT];

typedef enum { GK_GEOGRAPHIC, GK_GAUSS_KRUEGER, GK_UTM, GK_NATIONAL } GkSystemKind;

/*
 * A system is named by a code. That is its SRID, or minus the SRID for the same zone written the
 * other way: Gauss-Krüger without the zone prefix, UTM with it.
 */
typedef struct {
    int code;
    GkDatumId datum;
    GkSystemKind kind;
    int zone;      /* 0 if the system is no zone */
    bool prefixed; /* the easting's millions are the zone */
    GkTmerc tmerc; /* only the ellipsoid is set for a geographic system */
} GkSystem;

#define GK_MAX_SRID 32760

/* WGS 84 and ETRS89 count as one datum, the global one. */
static inline bool gk_is_global(GkDatumId datum)
{
    return datum >= GK_WGS84;
}

static inline bool gk_same_datum(GkDatumId a, GkDatumId b)
{
    return a == b || (gk_is_global(a) && gk_is_global(b));
}

bool gk_system_find(int code, GkSystem *system);
void gk_system_name(const GkSystem *system, char *name, size_t size);

/* GDAL follows the registry's order of the axes, but takes 3907 to 3910 for their successors. */
bool gk_gdal_puts_north_first(const GkSystem *system);

/* For a withdrawn SRID whose definition contradicts its name: the one probably meant, else 0. */
int gk_srid_meant(int srid);

/* The coordinates that a system can hold without looking like another's. */
GkBox gk_system_range(const GkSystem *system);

/* Between the system's coordinates and degrees on its datum; z passes through. */
GkVec gk_system_to_degrees(const GkSystem *system, GkVec point);
GkVec gk_system_from_degrees(const GkSystem *system, GkVec geodetic);

/* A datum's zones are Gauss-Krüger zones if it is local, else UTM zones north. 0 if none. */
static inline int gk_zone_srid(GkDatumId datum, int zone)
{
    if (datum == GK_WGS84)
        return zone >= 1 && zone <= 60 ? 32600 + zone : 0;
    if (gk_is_global(datum))
        return zone >= 28 && zone <= 37 ? 25800 + zone : 0;

    const GkDatum *local = &gk_datums[datum];
    int srid = 0;

    for (int i = 0; i < local->zone_count; i++)
        srid = local->zones[i] == zone ? local->zone_srids[i] : srid;
    return srid;
}

static inline int gk_natural_zone(GkDatumId datum, double lon_deg)
{
    if (gk_is_global(datum))
        return 1 + (int)gk_clamp((lon_deg + 180) / 6, 0, 59);

    const GkDatum *local = &gk_datums[datum];
    double west_edge = (datum == GK_MGI ? 31 / 3.0 : 3.0 * local->zones[0]) - 1.5;

    return local->zones[(int)gk_clamp((lon_deg - west_edge) / 3, 0, local->zone_count - 1)];
}

/* The local datum whose area has the point nearest to its middle. */
GkDatumId gk_local_datum_near(double lon_deg, double lat_deg);

#endif
