/*
 * The table of datums, with their zones.
 *
 * WGS 84 and ETRS89 are the global datums, and count as one. The modern national frames count as
 * one of those two. Every other datum is local, and a parameter set leads from it to the global
 * one.
 */
#ifndef GKUTM_CORE_REGISTRY_DATUMS_H
#define GKUTM_CORE_REGISTRY_DATUMS_H

#include "core/geodesy/geodesy.h"

/*
 * GkDatumId. Its numbers are stored in gkutm_params values, so the generator only appends. The
 * first GK_GUESSED_DATUMS are those of the Gauss-Krüger systems. Only these are ever guessed from a
 * place or an ellipsoid, so that importing more datums changes no result.
 */
#include "core/registry/datum_ids.inc"

#define GK_NO_DATUM (-1)
/* The local datum of a set that names none: the first in the table. */
#define GK_DEFAULT_DATUM 0
#define GK_MAX_ZONE 64

/* Zones of equal width that follow each other from west to east. */
typedef struct {
    int first, step, count; /* of their numbers */
    double west_deg, width_deg;
} GkZoneSeries;

typedef struct {
    const char *key;         /* its name in SQL */
    const char *title;       /* its name in messages */
    const char *header_name; /* its name in the NTv2 files that gkutm writes */
    const GkEllipsoid *ellipsoid;
    int geographic_srid;
    GkBox area;
    bool primary; /* assumed where neither an SRID nor a parameter set names the datum */
    /*
     * The usual zones are those that a target gets when no SRID is named: one series of
     * Gauss-Krüger zones on a local datum, the northern UTM zones on a global one.
     */
    bool prefixed; /* their eastings begin with the zone's number */
    GkZoneSeries natural;
    uint16_t zone_srids[GK_MAX_ZONE + 1];
    /* Where each zone's part of gk_zone_members begins. It ends where the next zone's begins. */
    uint16_t members_from[GK_MAX_ZONE + 2];
} GkDatum;

extern const GkDatum gk_datums[GK_DATUM_COUNT];

/* Both lists end with NULL. The keys are in the order of GkDatumId. */
extern const char *const gk_datum_keys[];
extern const GkEllipsoid *const gk_ellipsoids[];

static inline bool gk_is_global(GkDatumId datum)
{
    return datum == GK_WGS84 || datum == GK_ETRS89;
}

static inline bool gk_same_datum(GkDatumId a, GkDatumId b)
{
    return a == b || (gk_is_global(a) && gk_is_global(b));
}

/* The SRID of one of the datum's usual zones, or 0 if it has no such zone. */
static inline int gk_zone_srid(GkDatumId datum, int zone)
{
    return zone >= 1 && zone <= GK_MAX_ZONE ? gk_datums[datum].zone_srids[zone] : 0;
}

/* The usual zone in which a longitude lies, or the nearest one. 0 for a datum without zones. */
static inline int gk_natural_zone(GkDatumId datum, double lon_deg)
{
    const GkZoneSeries *zones = &gk_datums[datum].natural;
    double east_deg = lon_deg - zones->west_deg;

    if (east_deg < -180) /* the series goes on beyond the 180th meridian */
        east_deg += 360;
    return zones->first +
           zones->step * (int)gk_clamp(east_deg / zones->width_deg, 0, zones->count - 1);
}

/* The local datum to assume at a place, when nothing else names one. */
GkDatumId gk_local_datum_near(double lon_deg, double lat_deg);

/*
 * The datum that a name in the header of a grid file means, or GK_NO_DATUM. Case, spaces and "_-/"
 * do not matter. Where one name serves two datums, as "MGI" does, the grid's middle decides.
 */
int gk_datum_of_header(const char *name, GkVec middle_deg);

#endif
