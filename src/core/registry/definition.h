/* A reference system as a definition gives it, and what definitions call the datums. */
#ifndef GKUTM_CORE_REGISTRY_DEFINITION_H
#define GKUTM_CORE_REGISTRY_DEFINITION_H

#include "core/registry/systems.h"

/* A definition names no datum, or one that gkutm does not know. */
#define GK_UNNAMED_DATUM 0
#define GK_FOREIGN_DATUM (-1)

typedef struct {
    int srid;      /* the EPSG code that it gives itself, or 0 */
    int base_srid; /* a geographic system on the datum that it names, or one of the two above */
    double a, b;   /* the semi-axes of its ellipsoid, in metres */
    double prime_meridian_deg;
    bool projected;
    GkProjection projection; /* the meridian counts from Greenwich */
    bool has_towgs84;
    double towgs84[7];    /* in the position vector convention */
    bool shifted_by_grid; /* so its datum is not the global one */
} GkSystemDefinition;

/* Whether the two agree to about a millimetre on the ground. */
bool gk_same_projection(const GkProjection *a, const GkProjection *b);

/* Whether the numbers are ones that a system on the Earth can have. False for NaN. */
bool gk_is_sound_projection(const GkProjection *projection);

/*
 * The base_srid for a datum's name, in the words of the EPSG registry, GDAL or Esri. A name such as
 * "unknown", or one that only repeats `ellipsoid_name`, names no datum.
 */
int gk_base_of_datum_name(const char *name, const char *ellipsoid_name);

/* The geographic system of the datum with this EPSG code, or 0. */
int gk_base_of_datum_code(int code);

/* The registry's name for the datum of a geographic system. */
const char *gk_datum_name_of(int base_srid);

#endif
