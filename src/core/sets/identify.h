/*
 * Finds the datum of a definition, and the known system that equals it.
 *
 * The numbers do not tell the datum: DHDN, PD/83 and the Swiss CH1903 share Bessel's ellipsoid, and
 * lie up to 60 m apart. So a definition that names a datum is on that datum or on none that gkutm
 * knows. Only for one that names none do its +towgs84 values and the caller's expectation decide.
 */
#ifndef GKUTM_CORE_SETS_IDENTIFY_H
#define GKUTM_CORE_SETS_IDENTIFY_H

#include "core/sets/params.h"

typedef struct {
    int base_srid; /* a geographic system with its datum and ellipsoid; 0 if that is not known */
    int same_as;   /* the known system that equals it, or 0 */
} GkIdentity;

/* `expected` is a local datum, or GK_NO_DATUM. */
GkIdentity gk_identify(const GkSystemDefinition *definition, int expected);

/* The one datum for which a built-in set has these +towgs84 values, or GK_NO_DATUM. */
int gk_datum_of_towgs84(const double values[GK_PARAMETERS]);

#endif
