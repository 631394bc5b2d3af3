/*
 * The users' own reference systems that a set carries, so that a conversion needs no table.
 *
 * They are one text, with a semicolon between two systems. A system that equals a known one is
 * "SRID:KNOWN_SRID". Any other is "SRID:BASE_SRID,meridian,latitude,scale,easting,northing", where
 * the base is a geographic system with its datum and ellipsoid, and the meridian counts from
 * Greenwich. The text is read only when a route is made, and never for a row.
 */
#ifndef GKUTM_CORE_REGISTRY_OWN_SYSTEMS_H
#define GKUTM_CORE_REGISTRY_OWN_SYSTEMS_H

#include "core/registry/definition.h"

#define GK_MAX_SYSTEMS_BYTES 2000

typedef struct {
    int srid;
    int known_srid; /* the equal system, or the base */
    bool has_projection;
    GkProjection projection;
} GkOwnSystem;

GkSystem gk_system_of_own(const GkOwnSystem *own);

/* Whether the text is a list of sound systems. */
bool gk_are_own_systems(const char *text);

/*
 * As gk_system_find, but the list comes first: a later release that knows the SRID must
 * not change what a stored set does. `text` may be NULL.
 */
bool gk_system_find_among(const char *text, int code, GkSystem *system);

#endif
