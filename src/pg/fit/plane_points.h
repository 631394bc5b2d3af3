/* Control points between two planes. They need no known system, and are taken as they are given. */
#ifndef GKUTM_PG_FIT_PLANE_POINTS_H
#define GKUTM_PG_FIT_PLANE_POINTS_H

#include "pg/call.h"

#include "core/fit/fit.h"

/* False if either geometry is empty. Z becomes 0. A pair that cannot be used is an error. */
bool gk_plane_pair_of(Datum source, Datum target, GkPoint *from, GkPoint *to);

/* Raises an error unless the pair has these SRIDs. `whose` names them, as in "The set". */
void gk_require_plane_srids(const GkPoint *from, const GkPoint *to, int source_srid,
                            int target_srid, const char *whose);

/* Raises the error for any status but GK_FIT_OK, and warns of a fit that cannot see a mirror. */
void gk_require_plane_fit(GkFitStatus status, const GkControl *control, int model);

#endif
