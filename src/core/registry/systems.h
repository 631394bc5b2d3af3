/*
 * The table of reference systems: longitude and latitude, or a transverse Mercator projection, on
 * one of the datums.
 *
 * A GkSystemRecord is a row as the registry gives it. A GkSystem is the form that conversions use.
 * In that form a latitude of origin is part of the false northing, and the central meridian counts
 * from Greenwich, so one projection formula serves every system.
 */
#ifndef GKUTM_CORE_REGISTRY_SYSTEMS_H
#define GKUTM_CORE_REGISTRY_SYSTEMS_H

#include "core/registry/datums.h"

#define GK_MAX_SRID 32767

typedef enum { GK_GEOGRAPHIC, GK_GAUSS_KRUEGER, GK_UTM, GK_NATIONAL } GkSystemKind;

/* A geographic system has only a meridian: the one from which it counts its longitudes. */
typedef struct {
    double meridian_deg, origin_lat_deg, scale, false_easting, false_northing;
} GkProjection;

/* It holds no pointer, so that loading the library has nothing to relocate in the table. */
typedef struct {
    int srid;
    GkDatumId datum;
    int ellipsoid; /* an index of gk_ellipsoids */
    GkSystemKind kind;
    int zone;      /* 0 if the system is no zone */
    bool prefixed; /* the easting's millions are the zone */
    GkProjection projection;
    GkBox area;   /* of use, in degrees */
    GkBox extent; /* in the system's metres: holds the area and GK_WARNING_DISTANCE_M around it */
    double prime_meridian_deg; /* from which the registry counts; the projection counts from
                                  Greenwich */
    bool north_first;          /* in the order of the axes that GDAL uses */
    bool withdrawn;            /* or not EPSG's own code; either way another code is preferred */
    char name[81];
    int base_srid; /* its geographic system */
    char x_points; /* 'N' or 'E': the direction of the axis that the registry calls X; else 0 */
} GkSystemRecord;

/* A 3D or compound code. It converts like its horizontal part. */
typedef struct {
    int srid, horizontal_srid;
    bool withdrawn;
    char name[87];
} GkHeightCode;

/* Both are in the order of the SRIDs. */
extern const GkSystemRecord gk_system_records[];
extern const size_t gk_system_count;
extern const GkHeightCode gk_height_codes[];
extern const size_t gk_height_code_count;

/* Whether gkutm writes this SRID when it is given only a datum and perhaps a zone. */
static inline bool gk_is_usual(const GkSystemRecord *record)
{
    return record->srid == gk_datums[record->datum].geographic_srid ||
           record->srid == gk_zone_srid(record->datum, record->zone);
}

/*
 * For each zone number of each local datum, the systems that bare numbers "in that zone" may be in,
 * as indexes of gk_system_records. The usual one comes first. Of systems that differ only in their
 * code or in having a prefix, one is listed.
 */
extern const uint16_t gk_zone_members[];

typedef struct {
    int first, count; /* in gk_zone_members */
} GkZoneMembers;

static inline GkZoneMembers gk_zone_members_of(GkDatumId datum, int zone)
{
    const uint16_t *from = gk_datums[datum].members_from;

    if (zone < 1 || zone > GK_MAX_ZONE)
        return (GkZoneMembers){0, 0};
    return (GkZoneMembers){from[zone], from[zone + 1] - from[zone]};
}

static inline const GkSystemRecord *gk_zone_member(GkZoneMembers members, int index)
{
    return &gk_system_records[gk_zone_members[members.first + index]];
}

/* The millions of an easting. */
static inline int gk_prefix_of(double easting)
{
    return (int)gk_clamp(easting / 1e6, 0, 1000);
}

/* Whether an easting's millions are a zone of a datum that writes them there. */
static inline bool gk_has_zone_prefix(GkDatumId datum, double easting)
{
    int zone = gk_prefix_of(easting);
    GkZoneMembers members = gk_zone_members_of(datum, zone);

    /* A UTM zone of one digit would look like Gauss-Krüger, and nobody writes it so. */
    if (gk_is_global(datum))
        return zone >= 10 && gk_zone_srid(datum, zone) != 0;
    return members.count > 0 && gk_zone_member(members, 0)->prefixed;
}

/* Whether a point lies where a system is used. Its easting may have the zone's prefix, or none. */
static inline bool gk_record_holds(const GkSystemRecord *record, double x, double y)
{
    return gk_box_has(&record->extent, x + (record->prefixed - (x >= 1e6)) * record->zone * 1e6, y);
}

/*
 * A system is named by a code. That is its SRID, or minus the SRID for the same zone written the
 * other way: Gauss-Krüger without the zone prefix, UTM with it.
 */
typedef struct {
    int code;
    GkDatumId datum;
    GkSystemKind kind;
    int zone;
    bool prefixed;
    GkTmerc tmerc;  /* of a geographic system: the ellipsoid and the prime meridian */
    int known_srid; /* of the registry's system that it is or equals; 0 if there is none */
} GkSystem;

/* NULL for an SRID that is not supported. For a code with heights, its horizontal part. */
const GkSystemRecord *gk_system_record(int srid);

GkTmerc gk_tmerc_of(const GkEllipsoid *ellipsoid, const GkProjection *projection);

/* Leaves `system` alone for a code that is not supported. */
bool gk_system_find(int code, GkSystem *system);
void gk_system_name(const GkSystem *system, char *name, size_t size);

bool gk_gdal_puts_north_first(const GkSystem *system);

/* For a code that was withdrawn because its definition was wrong: the one meant. Else 0. */
int gk_srid_meant(int srid);

/* The coordinates that a system can hold without looking like another's. */
GkBox gk_system_range(const GkSystem *system);

/* Whether the system's coordinates are already the degrees that a datum shift works on. */
static inline bool gk_is_greenwich_degrees(const GkSystem *system)
{
    return system->kind == GK_GEOGRAPHIC && system->tmerc.meridian_deg == 0;
}

/* Between the system's coordinates and degrees from Greenwich on its datum; z passes through. */
GkVec gk_system_to_degrees(const GkSystem *system, GkVec point);
GkVec gk_system_from_degrees(const GkSystem *system, GkVec geodetic);

#endif
