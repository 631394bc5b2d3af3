/* Holds the generated table of the datums' names, and compares the numbers of definitions. */
#include "core/registry/definition.h"

#include <string.h>

#define NAME_BYTES 96

typedef struct {
    int base_srid, datum_code;
    char name[NAME_BYTES];
} DatumName;

#include "core/registry/datum_name_rows.inc"

bool gk_same_projection(const GkProjection *a, const GkProjection *b)
{
    return fabs(remainder(a->meridian_deg - b->meridian_deg, 360)) < 2e-9 &&
           fabs(a->origin_lat_deg - b->origin_lat_deg) < 2e-9 &&
           fabs(a->scale - b->scale) < 1e-10 &&
           fabs(a->false_easting - b->false_easting) + fabs(a->false_northing - b->false_northing) <
               1e-3;
}

bool gk_is_sound_projection(const GkProjection *projection)
{
    return fabs(projection->meridian_deg) <= 180 && fabs(projection->origin_lat_deg) <= 90 &&
           fabs(projection->scale - 1) <= 0.1 && fabs(projection->false_easting) <= 1e8 &&
           fabs(projection->false_northing) <= 1e8;
}

/*
 * Keeps the letters and digits, in lower case. Esri begins a datum's name with "D_", and WKT2 ends
 * those of WGS 84 and ETRS89 with "ensemble". scripts/registry/systems.py compares names likewise.
 */
static void make_plain(const char *name, char plain[NAME_BYTES])
{
    static const char ending[] = "ensemble";
    size_t length = 0;

    if ((name[0] == 'D' || name[0] == 'd') && name[1] == '_')
        name += 2;
    for (; *name != '\0' && length < NAME_BYTES - 1; name++) {
        char c = (char)(*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name);

        if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'))
            plain[length++] = c;
    }
    plain[length] = '\0';
    if (length >= strlen(ending) && strcmp(plain + length - strlen(ending), ending) == 0)
        plain[length - strlen(ending)] = '\0';
}

int gk_base_of_datum_name(const char *name, const char *ellipsoid_name)
{
    static const char *const placeholders[] = {"unknown", "unnamed", "notspecified", "userdefined"};
    char plain[NAME_BYTES], other[NAME_BYTES];

    make_plain(name, plain);
    for (size_t i = 0; i < GK_LENGTH(placeholders); i++)
        if (strstr(plain, placeholders[i]) != NULL)
            return GK_UNNAMED_DATUM;
    for (size_t i = 0; i < GK_LENGTH(datum_names) && *plain != '\0'; i++) {
        make_plain(datum_names[i].name, other);
        if (strcmp(plain, other) == 0)
            return datum_names[i].base_srid;
    }
    make_plain(ellipsoid_name, other);
    return *name == '\0' || (*plain != '\0' && strcmp(plain, other) == 0) ? GK_UNNAMED_DATUM
                                                                          : GK_FOREIGN_DATUM;
}

int gk_base_of_datum_code(int code)
{
    for (size_t i = 0; i < GK_LENGTH(datum_names) && code != 0; i++)
        if (datum_names[i].datum_code == code)
            return datum_names[i].base_srid;
    return 0;
}

/* A second geographic system on a datum, with its axes the other way round, has no row. */
const char *gk_datum_name_of(int base_srid)
{
    for (size_t i = 0; i < GK_LENGTH(datum_names); i++)
        if (datum_names[i].base_srid == base_srid)
            return datum_names[i].name;
    return gk_system_record(base_srid)->name;
}
