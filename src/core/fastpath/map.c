/* Finds or fits the tile of each vertex, and gives the vertices to the kernel. */
#include "core/fastpath/map.h"

#include <string.h>

/* Degrees bend more than a second plane does, so they need smaller tiles for the same error. */
#define PLANE_TILE_M 32768.0
#define TO_DEGREES_TILE_M 8192.0
#define FROM_DEGREES_TILE_DEG 0.125

GkMap gk_map(GkCache *cache, const GkChain *chain, bool rough)
{
    double side = PLANE_TILE_M;

    if (chain->from.kind == GK_GEOGRAPHIC)
        side = FROM_DEGREES_TILE_DEG;
    else if (chain->to.kind == GK_GEOGRAPHIC && !rough)
        side = TO_DEGREES_TILE_M;
    /* The odd number after a map's own is that of its wide tiles. */
    cache->last_id += 2;
    return (GkMap){.key = (uint64_t)cache->last_id << 32,
                   .tiles_per_unit = 1 / side,
                   .between_planes =
                       chain->from.kind != GK_GEOGRAPHIC && chain->to.kind != GK_GEOGRAPHIC,
                   .chain = *chain};
}

GkSquare gk_square_of(const GkMap *map, uint64_t key, int tiles)
{
    double side = 1 / map->tiles_per_unit;

    return (GkSquare){((double)(key >> 16 & 0xFFFF) - GK_MIDDLE_TILE + 0.5 * tiles) * side,
                      ((double)(key & 0xFFFF) - GK_MIDDLE_TILE + 0.5 * tiles) * side,
                      0.5 * tiles * side};
}

/* NULL if this chain has to do without them. */
static const GkWideStarts *shared_starts(GkCache *cache, const GkChain *chain, uint64_t wide_key,
                                         GkSquare square)
{
    if (chain->shift != GK_HELMERT_SHIFT)
        return NULL;

    uint64_t key =
        GK_STARTS_KEY | (uint64_t)(chain->from.code & 0xFFFFFF) << 32 | (uint32_t)wide_key;
    GkWideStarts *shared = gk_cache_slot(cache, key)->value;

    if (shared == NULL) {
        shared = gk_cache_room(cache, key, sizeof *shared);
        if (shared != NULL)
            gk_start_wide_tile(&cache->fitter, chain, square, shared);
        return shared;
    }
    /* Two sets can carry different systems under one SRID. */
    bool fits = shared->from_ellipsoid == chain->from_ellipsoid &&
                gk_chain_is_identity(&(GkChain){.from = shared->from, .to = chain->from});
    return fits ? shared : NULL;
}

/* Into the spare tile. */
static bool cut_from_wide(GkCache *cache, GkMap *map, uint64_t key)
{
    enum { SIDE = 8 }; /* in plane tiles; a power of two */
    const uint64_t place_within = (SIDE - 1) << 16 | (SIDE - 1);
    uint64_t wide_key = (key & ~place_within) | (uint64_t)1 << 32;
    GkSquare square = gk_square_of(map, wide_key, SIDE);
    size_t place = 3 * ((key >> 16 & 0xFFFF) / SIDE) + (key & 0xFFFF) / SIDE;
    GkWideTile **recent = &map->recent_wide[place % GK_LENGTH(map->recent_wide)];
    GkWideTile *wide = *recent;
    GkWideTile unkept;

#pragma GCC unroll 8
    for (size_t at = 64; at < sizeof *wide + 64; at += 64)
        __builtin_prefetch((const void *)((uintptr_t)wide + at));
    if (wide == NULL || wide->centre[0] != square.x || wide->centre[1] != square.y)
        wide = *recent = gk_cache_slot(cache, wide_key)->value;
    if (wide == NULL) {
        *recent = gk_cache_room(cache, wide_key, sizeof *wide);
        wide = *recent != NULL ? *recent : &unkept;
        gk_fit_wide_tile(&cache->fitter, &map->chain, square,
                         shared_starts(cache, &map->chain, wide_key, square), wide);
    }
    return gk_cut_tile(wide, gk_square_of(map, key, 1), &cache->spare.plane);
}

const void *gk_fit_tile(GkCache *cache, GkMap *map, GkTileKind kind, uint64_t key)
{
    static const size_t sizes[] = {sizeof(GkPlaneTile), sizeof(GkSpaceTile),
                                   sizeof(GkMeridianTile)};
    const GkChain *chain = &map->chain;

    bool same_map = cache->spare_key >> 32 == key >> 32;

    if (cache->spare_key != key) {
        cache->poll();
        cache->spare_key = key;
        if (kind == GK_SPACE_TILE)
            gk_fit_space_tile(&cache->fitter, chain, gk_square_of(map, key, 1),
                              &cache->spare.space);
        else if (kind == GK_MERIDIAN_TILE)
            gk_fit_meridian_tile(&cache->fitter, chain, gk_square_of(map, key, 1),
                                 &cache->spare.meridian);
        else if (!map->between_planes || !cut_from_wide(cache, map, key))
            gk_fit_plane_tile(&cache->fitter, chain, gk_square_of(map, key, 1),
                              &cache->spare.plane);
        else if (!same_map)
            return &cache->spare; /* While sets alternate, cutting again beats filling the cache. */
    }

    map->has_kept_tiles = true;
    return gk_cache_keep(cache, key, &cache->spare, sizes[kind]);
}

static bool exact_plane(const GkChain *chain, const double *from, double *to, size_t count,
                        GkBox *box)
{
    *box = GK_EMPTY_BOX;
    for (size_t i = 0; i < count; i++, from += 2, to += 2) {
        GkVec result = gk_chain_apply(chain, (GkVec){from[0], from[1], 0});

        if (isnan(result.x))
            return false;
        to[0] = result.x;
        to[1] = result.y;
        gk_box_add(box, result.x, result.y);
    }
    return true;
}

static inline bool within_tile(GkCache *cache, GkMap *map, uint64_t key, const double *from,
                               double *to, size_t count, GkBox *box)
{
    const GkPlaneTile *tile = gk_tile_of(cache, map, GK_PLANE_TILE, key);

    if (!tile->usable)
        return exact_plane(&map->chain, from, to, count, box);
    cache->kernel->apply(&tile->polynomial, from, to, count, box);
    return true;
}

static bool across_tiles(GkCache *cache, GkMap *map, const double *from, double *to, size_t count,
                         GkBox *box)
{
    *box = GK_EMPTY_BOX;
    for (size_t first = 0, end; first < count; first = end) {
        uint64_t key = gk_tile_key(map, from[2 * first], from[2 * first + 1]);
        GkBox part;

        for (end = first + 1;
             end < count && gk_tile_key(map, from[2 * end], from[2 * end + 1]) == key;)
            end++;
        if (!within_tile(cache, map, key, from + 2 * first, to + 2 * first, end - first, &part))
            return false;
        gk_box_merge(box, &part);
    }
    return true;
}

bool gk_map_plane(GkCache *cache, GkMap *map, const double *from, double *to, size_t count,
                  GkBox *box)
{
    uint64_t key = gk_tile_key(map, box->xmin, box->ymin);

    if (key == gk_tile_key(map, box->xmax, box->ymax))
        return within_tile(cache, map, key, from, to, count, box);
    return across_tiles(cache, map, from, to, count, box);
}

GkVec gk_map_space(GkCache *cache, GkMap *map, GkVec point)
{
    if (point.z >= GK_TILE_LOWEST_M && point.z <= GK_TILE_HIGHEST_M) {
        const GkSpaceTile *tile =
            gk_tile_of(cache, map, GK_SPACE_TILE, gk_tile_key(map, point.x, point.y));

        if (tile->usable)
            return gk_space_tile_apply(tile, point);
    }
    return gk_chain_apply(&map->chain, point);
}

double gk_map_longitude(GkCache *cache, GkMap *map, double x, double y)
{
    const GkMeridianTile *tile = gk_tile_of(cache, map, GK_MERIDIAN_TILE, gk_tile_key(map, x, y));

    return tile->usable ? gk_meridian_tile_apply(tile, x, y)
                        : gk_chain_apply(&map->chain, (GkVec){x, y, 0}).x;
}
