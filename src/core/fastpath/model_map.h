/*
 * The fast path for a chain through a grid or a triangulation. Such a model bends at the edge of
 * every cell, so no tile can stand in for it. The tiles only bring the vertices into the model's
 * own system and on to the target, and the model itself is evaluated exactly in between.
 *
 * A set with the method "cells" goes this way only with the vertices that cell_map.h leaves.
 */
#ifndef GKUTM_CORE_FASTPATH_MODEL_MAP_H
#define GKUTM_CORE_FASTPATH_MODEL_MAP_H

#include "core/fastpath/cell_map.h"

/* Vertices per step: few enough for the stack and the first-level cache. */
#define GK_CHUNK 512

typedef struct {
    bool has_entry, has_exit; /* false where the source, or the target, is the model's own system */
    bool by_cells;
    GkChain chain;
    GkMap entry, exit;
    GkCellMap cells;
} GkModelMap;

typedef enum {
    GK_MODEL_MAPPED,
    GK_BEYOND_MODEL_SYSTEM,
    GK_OUTSIDE_MODEL,
    GK_BEYOND_TARGET_SYSTEM
} GkModelResult;

GkModelMap gk_model_map(GkCache *cache, const GkChain *chain, int grid_method);

/*
 * Maps 1 to GK_CHUNK packed (x, y) pairs in place, and replaces their box, as gk_map_plane does.
 * With GK_OUTSIDE_MODEL the pairs are unchanged, and `outside` is the index of the offending one.
 */
GkModelResult gk_map_through_model(GkCache *cache, GkModelMap *map, double *xy, size_t count,
                                   GkBox *box, size_t *outside);

#endif
