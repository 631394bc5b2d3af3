/* The errors that the parameters of a set cause at a point: helmert_sigma and helmert_ellipse. */
#ifndef GKUTM_PG_FIT_SIGMA_H
#define GKUTM_PG_FIT_SIGMA_H

#include "pg/call.h"

#include "core/fit/fit.h"

/* Once in a statement. The place is in degrees on the local datum, or in the source plane. */
void gk_warn_if_extrapolated(const GkParams *params, GkVec place);

#endif
