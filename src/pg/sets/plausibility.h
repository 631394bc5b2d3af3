/* Compares a new set with its datum's national set, and warns if they disagree. */
#ifndef GKUTM_PG_SETS_PLAUSIBILITY_H
#define GKUTM_PG_SETS_PLAUSIBILITY_H

#include "pg/sets/value.h"

/*
 * For a set with a grid or a triangulation. `given` is a point and its image in the direction of
 * the file, in degrees. `reversed` is the same if the file has its systems the wrong way round, and
 * `fix` says how to mend that.
 */
void gk_warn_if_shift_implausible(const GkParams *params, const GkVec given[2],
                                  const GkVec reversed[2], const char *fix);

#endif
