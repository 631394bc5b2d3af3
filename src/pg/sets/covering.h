/* Which sets of the table cover a place, and which of them is the best. */
#ifndef GKUTM_PG_SETS_COVERING_H
#define GKUTM_PG_SETS_COVERING_H

#include "pg/sets/lookup.h"

/*
 * The accuracy that a set states. If it states none: the unit error of its fit, or else the
 * horizontal error that its standard deviations give in the middle of its area. NaN if it has none
 * of these.
 */
double gk_accuracy_m(const GkParams *params);

/*
 * The sets that cover all the places, as pointers to GkParams, the best first. The places are in
 * degrees. `datum` is a local one, or GK_NO_DATUM for all.
 */
List *gk_sets_covering(int datum, const GkVec *places, size_t count);

/* The first few names of those that cover one place, as a list in prose; or NULL. */
const char *gk_covering_sets(GkDatumId datum, GkVec geodetic);
/* The same without the set of this name. */
const char *gk_other_covering_sets(GkDatumId datum, GkVec geodetic, const char *except);

#endif
