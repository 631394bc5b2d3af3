/*
 * The method "cells": one polynomial takes a vertex from the source plane through a cell of a grid
 * to the target plane. Inside a cell the whole chain is smooth; it bends only at the edges.
 *
 * A vertex finds its cell in two steps. The cell in the middle of its tile serves as a guide, and
 * estimates the vertex's column and row. The cell so named then tests that the vertex is well
 * inside it. A vertex that fails, some tens of metres from an edge or where the grid has no data,
 * has no cell and goes through the grid node by node. All this depends on the vertex alone.
 */
#ifndef GKUTM_CORE_FASTPATH_CELL_MAP_H
#define GKUTM_CORE_FASTPATH_CELL_MAP_H

#include "core/fastpath/lanes.h"
#include "core/fastpath/map.h"

/* The column and the row of (x, y), with their fractions. Right in the middle of one cell. */
typedef struct {
    GkLanes per_x, per_y, offset;
} GkCellFrame;

typedef struct {
    GkCellFrame frame;
    GkBox inner; /* the columns and rows that are surely inside; empty if the cell is not usable */
    GkPlaneTile tile;
} GkCell;

typedef struct {
    GkMap guides; /* its tiles are guides; the keys of cells have the odd number after its own */
    /* Those that were made last. They are the ones in use if the cache had no room. */
    uint64_t spare_guide_key, spare_cell_key;
    GkCellFrame spare_guide;
    GkCell spare_cell;
} GkCellMap;

/* Whether the method serves a grid. Stored sets hold its bits, so this rule must not change. */
bool gk_cells_suit(const GkGrid *grid);

/*
 * Maps those of `count` packed pairs that have a cell. It lists the indexes of the others in
 * `left`, and returns their number.
 */
size_t gk_cells_apply(GkCache *cache, GkCellMap *map, const double *from, double *to, size_t count,
                      size_t *left);

/* The rest is inline, for the sake of rows that lie in one cell. */

const GkCellFrame *gk_fit_guide(GkCache *cache, GkCellMap *map, uint64_t key);
const GkCell *gk_fit_cell(GkCache *cache, GkCellMap *map, uint64_t key);

/* Rounding keeps the order of numbers, so this holds what any vertex of the box would give. */
static GK_INLINE GkBox gk_cell_places(const GkCellFrame *frame, const GkBox *box)
{
    GkLanes west = frame->per_x * box->xmin, east = frame->per_x * box->xmax;
    GkLanes south = frame->per_y * box->ymin, north = frame->per_y * box->ymax;
    GkLanes low = gk_lanes_min(west, east) + gk_lanes_min(south, north) + frame->offset;
    GkLanes high = gk_lanes_max(west, east) + gk_lanes_max(south, north) + frame->offset;

    return (GkBox){low[0], low[1], high[0], high[1]};
}

static GK_INLINE GkLanes gk_cell_place(const GkCellFrame *frame, double x, double y)
{
    return frame->per_x * x + frame->per_y * y + frame->offset;
}

static inline uint64_t gk_cell_key(const GkCellMap *map, double column, double row)
{
    return map->guides.key | (uint64_t)1 << 32 | (uint32_t)(int)(column + GK_MIDDLE_TILE) << 16 |
           (uint32_t)(int)(row + GK_MIDDLE_TILE);
}

/*
 * The polynomial of the cell that all `count` vertices have, or NULL. `box` is theirs. The first
 * vertex is known sooner than the box, so it leads the way.
 */
static GK_INLINE const GkPlaneTile *gk_cell_tile(GkCache *cache, GkCellMap *map, const double *xy,
                                                 size_t count, const GkBox *box)
{
    uint64_t guide_key = gk_tile_key(&map->guides, xy[0], xy[1]);
    const GkCellFrame *guide = gk_cache_slot(cache, guide_key)->value;

    if (guide == NULL)
        guide = gk_fit_guide(cache, map, guide_key);

    GkLanes place = gk_cell_place(guide, xy[0], xy[1]);
    uint64_t key = gk_cell_key(map, place[0], place[1]);
    const GkCell *cell = gk_cache_slot(cache, key)->value;

    if (cell == NULL)
        cell = gk_fit_cell(cache, map, key);
    if (count == 1) {
        place = gk_cell_place(&cell->frame, xy[0], xy[1]);
        return gk_box_has(&cell->inner, place[0], place[1]) ? &cell->tile : NULL;
    }

    GkBox guessed = gk_cell_places(guide, box);
    GkBox places = gk_cell_places(&cell->frame, box);
    bool alike = gk_box_covers(&cell->inner, &places) &&
                 guide_key == gk_tile_key(&map->guides, box->xmin, box->ymin) &&
                 guide_key == gk_tile_key(&map->guides, box->xmax, box->ymax) &&
                 key == gk_cell_key(map, guessed.xmin, guessed.ymin) &&
                 key == gk_cell_key(map, guessed.xmax, guessed.ymax);

    return alike ? &cell->tile : NULL;
}

#endif
