#include "core/map.h"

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
    return (GkMap){(uint64_t)++cache->last_id << 32, 1 / side, *chain};
}

const void *gk_fit_tile(GkCache *cache, const GkMap *map, GkTileKind kind, uint64_t key,
                        GkSlot *slot)
{
    static const size_t sizes[] = {sizeof(GkPlaneTile), sizeof(GkSpaceTile),
                                   sizeof(GkMeridianTile)};
    double side = 1 / map->tiles_per_unit;
    GkSquare square = {((double)(key >> 16 & 0xFFFF) - GK_MIDDLE_TILE + 0.5) * side,
                       ((double)(key & 0xFFFF) - GK_MIDDLE_TILE + 0.5) * side, side / 2};
    void *tile = &cache->spare;

    if (cache->spare_key == key)
        return tile;
    cache->poll();
    if (gk_cache_full(cache)) {
        cache->spare_key = key;
    } else {
        tile = gk_cache_allocate(cache, sizes[kind]);
        gk_cache_fill(cache, slot, key, tile);
    }
    if (kind == GK_PLANE_TILE)
        gk_fit_plane_tile(&cache->fitter, &map->chain, square, tile);
    else if (kind == GK_SPACE_TILE)
        gk_fit_space_tile(&cache->fitter, &map->chain, square, tile);
    else
        gk_fit_meridian_tile(&cache->fitter, &map->chain, square, tile);
    return tile;
}

static bool exact_plane(const GkChain *chain, double *xy, size_t count, GkBox *box)
{
    *box = GK_EMPTY_BOX;
    for (size_t i = 0; i < count; i++, xy += 2) {
        GkVec result = gk_chain_apply(chain, (GkVec){xy[0], xy[1], 0});

        if (isnan(result.x))
            return false;
        xy[0] = result.x;
        xy[1] = result.y;
        gk_box_add(box, result.x, result.y);
    }
    return true;
}

static inline bool within_tile(GkCache *cache, const GkMap *map, uint64_t key, double *xy,
                               size_t count, GkBox *box)
{
    const GkPlaneTile *tile = gk_tile_of(cache, map, GK_PLANE_TILE, key);

    if (!tile->usable)
        return exact_plane(&map->chain, xy, count, box);
    cache->kernel->apply(&tile->polynomial, xy, count, box);
    return true;
}

static bool across_tiles(GkCache *cache, const GkMap *map, double *xy, size_t count, GkBox *box)
{
    *box = GK_EMPTY_BOX;
    for (size_t first = 0, end; first < count; first = end) {
        uint64_t key = gk_tile_key(map, xy[2 * first], xy[2 * first + 1]);
        GkBox part;

        for (end = first + 1; end < count && gk_tile_key(map, xy[2 * end], xy[2 * end + 1]) == key;)
            end++;
        if (!within_tile(cache, map, key, xy + 2 * first, end - first, &part))
            return false;
        gk_box_merge(box, &part);
    }
    return true;
}

bool gk_map_plane(GkCache *cache, const GkMap *map, double *xy, size_t count, GkBox *box)
{
    uint64_t key = gk_tile_key(map, box->xmin, box->ymin);

    if (key == gk_tile_key(map, box->xmax, box->ymax))
        return within_tile(cache, map, key, xy, count, box);
    return across_tiles(cache, map, xy, count, box);
}

GkVec gk_map_space(GkCache *cache, const GkMap *map, GkVec point)
{
    if (point.z >= GK_TILE_LOWEST_M && point.z <= GK_TILE_HIGHEST_M) {
        const GkSpaceTile *tile =
            gk_tile_of(cache, map, GK_SPACE_TILE, gk_tile_key(map, point.x, point.y));

        if (tile->usable)
            return gk_space_tile_apply(tile, point);
    }
    return gk_chain_apply(&map->chain, point);
}

double gk_map_longitude(GkCache *cache, const GkMap *map, double x, double y)
{
    const GkMeridianTile *tile = gk_tile_of(cache, map, GK_MERIDIAN_TILE, gk_tile_key(map, x, y));

    return tile->usable ? gk_meridian_tile_apply(tile, x, y)
                        : gk_chain_apply(&map->chain, (GkVec){x, y, 0}).x;
}
