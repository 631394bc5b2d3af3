/* The type gkutm_params, and the table of named sets. */
#ifndef GKUTM_PG_SETS_SETS_H
#define GKUTM_PG_SETS_SETS_H

#include "pg/sets/covering.h"
#include "pg/sets/lookup.h"
#include "pg/sets/plausibility.h"
#include "pg/sets/row.h"
#include "pg/sets/spatial_ref_sys.h"
#include "pg/sets/value.h"

#endif
