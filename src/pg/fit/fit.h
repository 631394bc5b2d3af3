/* Control points as SQL arguments, for the fit of a set and for the building of a grid. */
#ifndef GKUTM_PG_FIT_FIT_H
#define GKUTM_PG_FIT_FIT_H

#include "pg/fit/control_points.h"
#include "pg/fit/sigma.h"

#endif
