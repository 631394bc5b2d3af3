/* The parameter sets that come with gkutm. */
#ifndef GKUTM_CORE_SETS_BUILTIN_H
#define GKUTM_CORE_SETS_BUILTIN_H

#include "core/sets/params.h"

/* The complete set with this index, counted from 0. False past the last. */
bool gk_builtin_set(size_t index, GkParams *params);

/* Where its datum's national set puts a geocentric point: right to within some metres. */
GkVec gk_national_target(GkDatumId datum, GkVec local);

#endif
