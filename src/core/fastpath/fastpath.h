/*
 * The fast path: polynomial tiles that stand in for the exact chain, their cache, and the vector
 * kernels that evaluate them.
 */
#ifndef GKUTM_CORE_FASTPATH_FASTPATH_H
#define GKUTM_CORE_FASTPATH_FASTPATH_H

#include "core/fastpath/map.h"
#include "core/fastpath/model_map.h"

#endif
