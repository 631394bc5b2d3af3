/*
 * The fast path: an exact chain, evaluated through tiles that are fitted on first use.
 *
 * The tiles are a fixed lattice on the source plane. Which tile a vertex falls in, and whether it
 * takes the exact chain instead, depends on the vertex alone.
 */
#ifndef GKUTM_CORE_MAP_H
#define GKUTM_CORE_MAP_H

#include "core/cache.h"

typedef struct {
    uint64_t key; /* the high bits of its tiles' keys */
    double tiles_per_unit;
    GkChain chain;
} GkMap;

/* The chain has no grid. A map for gk_map_longitude has a geographic target and is `rough`. */
GkMap gk_map(GkCache *cache, const GkChain *chain, bool rough);

/*
 * Maps `count` > 0 packed (x, y) pairs in place. They lie in the source system's range, and `box`
 * holds them; it is replaced by the exact box of the results. False if one is out of reach.
 */
bool gk_map_plane(GkCache *cache, const GkMap *map, double *xy, size_t count, GkBox *box);

/* One vertex of a chain with heights. NaN if it is out of reach. */
GkVec gk_map_space(GkCache *cache, const GkMap *map, GkVec point);

/* The longitude of a vertex, within GK_MERIDIAN_MARGIN_DEG. */
double gk_map_longitude(GkCache *cache, const GkMap *map, double x, double y);

#endif
