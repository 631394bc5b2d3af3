/*
 * The fast path: an exact chain, evaluated through tiles that are fitted on first use.
 *
 * The tiles are a fixed lattice on the source plane. Which tile a vertex falls in, and whether it
 * takes the exact chain instead, depends on the vertex alone.
 */
#ifndef GKUTM_CORE_FASTPATH_MAP_H
#define GKUTM_CORE_FASTPATH_MAP_H

#include "core/fastpath/cache.h"

typedef struct {
    uint64_t key; /* the high bits of its tiles' keys */
    double tiles_per_unit;
    bool between_planes;
    /* With thousands of maps in use, each look into the cache's slots is a wait for memory. */
    bool has_kept_tiles;
    GkWideTile *recent_wide[8]; /* by their places; enough for a country of 500 km */
    GkChain chain;
} GkMap;

/* Tiles cannot follow a model. A map for gk_map_longitude has a geographic target and is `rough`.
 */
GkMap gk_map(GkCache *cache, const GkChain *chain, bool rough);

/*
 * Maps `count` > 0 packed (x, y) pairs; `to` may be `from`. They lie in the source system's range,
 * and `box` holds them; it is replaced by the exact box of the results. False if one is out of
 * reach.
 */
bool gk_map_plane(GkCache *cache, GkMap *map, const double *from, double *to, size_t count,
                  GkBox *box);

/* One vertex of a chain with heights. NaN if it is out of reach. */
GkVec gk_map_space(GkCache *cache, GkMap *map, GkVec point);

/* The longitude of a vertex, within GK_MERIDIAN_MARGIN_DEG. */
double gk_map_longitude(GkCache *cache, GkMap *map, double x, double y);

/* The lookup of tiles is inline, for the sake of rows with one vertex. */

typedef enum { GK_PLANE_TILE, GK_SPACE_TILE, GK_MERIDIAN_TILE } GkTileKind;

/* A key is the map's number and two 16-bit tile numbers, counted from the middle. */
#define GK_MIDDLE_TILE 32768

static inline uint64_t gk_tile_key(const GkMap *map, double x, double y)
{
    uint32_t column = (uint32_t)(int)(x * map->tiles_per_unit + GK_MIDDLE_TILE);
    uint32_t row = (uint32_t)(int)(y * map->tiles_per_unit + GK_MIDDLE_TILE);

    return map->key | column << 16 | row;
}

/* The square of a key. `tiles` is its side, in tiles of the map. */
GkSquare gk_square_of(const GkMap *map, uint64_t key, int tiles);

const void *gk_fit_tile(GkCache *cache, GkMap *map, GkTileKind kind, uint64_t key);

static GK_INLINE const void *gk_tile_of(GkCache *cache, GkMap *map, GkTileKind kind, uint64_t key)
{
    const void *tile = map->has_kept_tiles ? gk_cache_slot(cache, key)->value : NULL;

    return tile != NULL ? tile : gk_fit_tile(cache, map, kind, key);
}

/* The plane tile that holds a whole box, or NULL. The vertex is known sooner than the box. */
static GK_INLINE const GkPlaneTile *gk_map_tile(GkCache *cache, GkMap *map, const double *vertex,
                                                const GkBox *box)
{
    uint64_t key = gk_tile_key(map, vertex[0], vertex[1]);

    if (key != gk_tile_key(map, box->xmin, box->ymin) ||
        key != gk_tile_key(map, box->xmax, box->ymax))
        return NULL;
    return gk_tile_of(cache, map, GK_PLANE_TILE, key);
}

/* Maps vertices that lie in a usable tile, and gives the box of the results. */
static GK_INLINE void gk_apply_tile(const GkCache *cache, const GkPlaneTile *tile,
                                    const double *from, double *to, size_t count, GkBox *box)
{
    if (count == 1) {
        gk_polynomial_at(&tile->polynomial, from, to);
        *box = (GkBox){to[0], to[1], to[0], to[1]};
    } else {
        cache->kernel->apply(&tile->polynomial, from, to, count, box);
    }
}

#endif
