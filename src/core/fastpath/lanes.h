/* Two numbers that one instruction takes together, on the vectors that gcc and clang provide. */
#ifndef GKUTM_CORE_FASTPATH_LANES_H
#define GKUTM_CORE_FASTPATH_LANES_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "core/base.h"

/* Aligned like a double, so that it can lie in the cache and in a geometry. */
typedef double GkLanes __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));

/* Every x86-64 CPU has one instruction for each of these, which the compilers do not find. */
#ifdef __SSE2__
#define gk_lanes_min _mm_min_pd
#define gk_lanes_max _mm_max_pd
#else
#define gk_lanes_min(a, b) ((GkLanes){gk_min((a)[0], (b)[0]), gk_min((a)[1], (b)[1])})
#define gk_lanes_max(a, b) ((GkLanes){gk_max((a)[0], (b)[0]), gk_max((a)[1], (b)[1])})
#endif

#endif
