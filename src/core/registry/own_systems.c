/* Reads the list of a set's own systems. */
#include "core/registry/own_systems.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_SRID 999999 /* that PostGIS stores */

/* Each reader moves past what it has read. */
static bool read_mark(const char **text, char mark)
{
    return **text == mark && *(*text)++ == mark;
}

static bool read_srid(const char **text, int *srid)
{
    char *end;
    long number = strtol(*text, &end, 10);

    *text = end;
    *srid = number >= 1 && number <= LARGEST_SRID ? (int)number : 0;
    return *srid != 0;
}

static bool read_number(const char **text, double *number)
{
    char *end;

    if (!read_mark(text, ','))
        return false;
    *number = strtod(*text, &end);

    bool found = end != *text;
    *text = end;
    return found;
}

static bool read_system(const char **text, GkOwnSystem *own)
{
    GkProjection *p = &own->projection;

    if (!read_srid(text, &own->srid) || !read_mark(text, ':') || !read_srid(text, &own->known_srid))
        return false;

    const GkSystemRecord *known = gk_system_record(own->known_srid);
    own->has_projection = **text == ',';
    if (known == NULL || !own->has_projection)
        return known != NULL;
    return known->kind == GK_GEOGRAPHIC && read_number(text, &p->meridian_deg) &&
           read_number(text, &p->origin_lat_deg) && read_number(text, &p->scale) &&
           read_number(text, &p->false_easting) && read_number(text, &p->false_northing) &&
           gk_is_sound_projection(p);
}

bool gk_are_own_systems(const char *text)
{
    GkOwnSystem own;

    if (strlen(text) > GK_MAX_SYSTEMS_BYTES || text[strspn(text, "0123456789+-.e,:;")] != '\0')
        return false;
    do {
        if (!read_system(&text, &own))
            return false;
    } while (read_mark(&text, ';'));
    return *text == '\0';
}

GkSystem gk_system_of_own(const GkOwnSystem *own)
{
    GkSystem system;

    gk_system_find(own->known_srid, &system);
    system.code = own->srid;
    if (own->has_projection) {
        system.kind = GK_NATIONAL;
        system.tmerc = gk_tmerc_of(system.tmerc.ellipsoid, &own->projection);
        system.known_srid = 0;
    }
    return system;
}

bool gk_system_find_among(const char *text, int code, GkSystem *system)
{
    GkOwnSystem own;

    for (bool more = text != NULL; more && read_system(&text, &own); more = read_mark(&text, ';')) {
        if (own.srid == code) {
            *system = gk_system_of_own(&own);
            return true;
        }
    }
    return gk_system_find(code, system);
}
