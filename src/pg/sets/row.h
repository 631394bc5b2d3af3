/* A set as a row of gkutm_parameter_sets, and back. */
#ifndef GKUTM_PG_SETS_ROW_H
#define GKUTM_PG_SETS_ROW_H

#include "pg/sets/value.h"

/* The set still needs gk_params_datum, which checks it. */
GkParams gk_params_of_row(HeapTuple row, TupleDesc type);

#endif
