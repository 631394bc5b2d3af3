/*
 * Takes vertices through the tiles before a grid or a triangulation, the model, and the tiles after
 * it.
 */
#include "core/fastpath/model_map.h"

#include <string.h>

/* Vertices that go through the grid together, and take the scalar code together if one must. */
#define BATCH 32

GkModelMap gk_model_map(GkCache *cache, const GkChain *chain, int grid_method)
{
    GkChain entry = gk_chain_to_model(chain);
    GkChain exit = gk_chain_from_model(chain);
    GkModelMap map = {.has_entry = !gk_chain_is_identity(&entry),
                      .has_exit = !gk_chain_is_identity(&exit),
                      .chain = *chain};

    map.entry = gk_map(cache, &entry, false);
    map.exit = gk_map(cache, &exit, false);
    map.cells.guides = gk_map(cache, chain, false);
    map.by_cells = grid_method == GK_BY_CELLS && map.cells.guides.between_planes &&
                   chain->model->triangulation == NULL && gk_cells_suit(&chain->model->grid);
    return map;
}

/* The steps through the model return how many vertices came before the first one outside. */

static GK_NOINLINE size_t shift_singly(const GkChain *chain, const double *from, double *to,
                                       size_t count, GkBox *box)
{
    *box = GK_EMPTY_BOX;
    memcpy(to, from, 2 * count * sizeof(double));
    for (size_t i = 0; i < count; i++, to += 2) {
        if (!gk_chain_model_step(chain, to))
            return i;
        gk_box_add(box, to[0], to[1]);
    }
    return count;
}

static GK_INLINE size_t shift_batch(const GkCache *cache, const GkChain *chain, const double *from,
                                    double *to, size_t count, GkBox *box)
{
    const GkGrid *grid = &chain->model->grid;

    if (count == 1 ? gk_shift_vertex(grid, chain->model_inverse, from, to, box)
                   : cache->kernel->shift(grid, chain->model_inverse, from, to, count, box))
        return count;
    return shift_singly(chain, from, to, count, box);
}

static GK_INLINE size_t step_batch(const GkCache *cache, const GkChain *chain, const double *from,
                                   double *to, size_t count, GkBox *box)
{
    return chain->model->triangulation != NULL
               ? gk_mesh_apply(gk_chain_mesh(chain, false), from, to, count, box)
               : shift_batch(cache, chain, from, to, count, box);
}

static GK_NOINLINE size_t step_in_batches(const GkCache *cache, const GkChain *chain,
                                          const double *from, double *to, size_t count, GkBox *box)
{
    *box = GK_EMPTY_BOX;
    for (size_t done = 0; done < count; done += BATCH) {
        size_t length = count - done < BATCH ? count - done : BATCH;
        GkBox part;

        cache->kernel->bounds(from + 2 * done, length, &part);

        size_t inside = step_batch(cache, chain, from + 2 * done, to + 2 * done, length, &part);
        if (inside < length)
            return done + inside;
        gk_box_merge(box, &part);
    }
    return count;
}

/* gk_map_plane, with the usual case inline. */
static GK_INLINE bool project(GkCache *cache, GkMap *map, const double *from, double *to,
                              size_t count, GkBox *box)
{
    const GkPlaneTile *tile = gk_map_tile(cache, map, from, box);

    if (tile == NULL || !tile->usable)
        return gk_map_plane(cache, map, from, to, count, box);
    gk_apply_tile(cache, tile, from, to, count, box);
    return true;
}

/*
 * A grid moves a vertex so little that its tile on the way out is nearly always known beforehand.
 * In rows of random order, the wait for that tile can then pass while the grid is evaluated.
 */
static GK_INLINE const GkPlaneTile *fetch_tile(const GkCache *cache, uint64_t key)
{
    const GkPlaneTile *tile = gk_cache_slot(cache, key)->value;

#pragma GCC unroll 5
    for (size_t at = 0; at < sizeof(GkPlaneTile); at += 64)
        __builtin_prefetch((const void *)((uintptr_t)tile + at));
    return tile;
}

static GK_INLINE GkModelResult map_vertices(GkCache *cache, GkModelMap *map, double *xy,
                                            size_t count, GkBox *box, size_t *outside)
{
    double before[2 * GK_CHUNK], after[2 * GK_CHUNK];
    const double *given = map->has_entry ? before : xy;
    const GkPlaneTile *expected = NULL;
    uint64_t expected_key = 0;

    if (map->has_entry && !project(cache, &map->entry, xy, before, count, box))
        return GK_BEYOND_MODEL_SYSTEM;
    if (map->has_exit && map->chain.model->triangulation == NULL) {
        expected_key = gk_tile_key(&map->exit, given[0], given[1]);
        expected = fetch_tile(cache, expected_key);
    }
    *outside = count <= BATCH ? step_batch(cache, &map->chain, given, after, count, box)
                              : step_in_batches(cache, &map->chain, given, after, count, box);
    if (*outside < count)
        return GK_OUTSIDE_MODEL;
    if (!map->has_exit)
        memcpy(xy, after, 2 * count * sizeof(double));
    else if (expected != NULL && expected->usable &&
             expected_key == gk_tile_key(&map->exit, box->xmin, box->ymin) &&
             expected_key == gk_tile_key(&map->exit, box->xmax, box->ymax))
        gk_apply_tile(cache, expected, after, xy, count, box);
    else if (!project(cache, &map->exit, after, xy, count, box))
        return GK_BEYOND_TARGET_SYSTEM;
    return GK_MODEL_MAPPED;
}

/* gk_cells_apply, and then the nodes for the vertices that it leaves. */
static GK_NOINLINE GkModelResult map_by_cells(GkCache *cache, GkModelMap *map, double *xy,
                                              size_t count, GkBox *box, size_t *outside)
{
    double results[2 * GK_CHUNK], rest[2 * GK_CHUNK];
    size_t left[GK_CHUNK];
    size_t left_count = gk_cells_apply(cache, &map->cells, xy, results, count, left);

    for (size_t i = 0; i < left_count; i++)
        memcpy(rest + 2 * i, xy + 2 * left[i], 2 * sizeof(double));
    if (left_count > 0) {
        cache->kernel->bounds(rest, left_count, box);

        GkModelResult result = map_vertices(cache, map, rest, left_count, box, outside);
        if (result == GK_OUTSIDE_MODEL)
            *outside = left[*outside];
        if (result != GK_MODEL_MAPPED)
            return result;
    }
    for (size_t i = 0; i < left_count; i++)
        memcpy(results + 2 * left[i], rest + 2 * i, 2 * sizeof(double));
    memcpy(xy, results, 2 * count * sizeof(double));
    cache->kernel->bounds(xy, count, box);
    return GK_MODEL_MAPPED;
}

/* The constant count gives single points a copy of the code without loops. */
GkModelResult gk_map_through_model(GkCache *cache, GkModelMap *map, double *xy, size_t count,
                                   GkBox *box, size_t *outside)
{
    if (map->by_cells)
        return map_by_cells(cache, map, xy, count, box, outside);
    if (count > 1)
        return map_vertices(cache, map, xy, count, box, outside);
    *box = (GkBox){xy[0], xy[1], xy[0], xy[1]};
    return map_vertices(cache, map, xy, 1, box, outside);
}
