/* Fits the polynomial of a grid's cell, and finds the part of the plane in which it holds. */
#include "core/fastpath/cell_map.h"

#include "core/geodesy/geodesy.h"

/* A cell's edges are probed this far inside, in cells, so that no probe meets a neighbour. */
#define INSET 1e-5
/* So many vertices of a long line are tried together; then a sixth of them, then each alone. */
#define BATCH 36
#define PARTS 6

/*
 * Below 8 km, fitting all cells would cost more time than it saves. Above 28 km, or in a cell that
 * is much longer than wide, the polynomial would fail its test.
 */
bool gk_cells_suit(const GkGrid *grid)
{
    const GkSubgrid *subgrid = grid->subgrids;
    double height_deg = 1 / fabs(subgrid->cells_per_deg[1]);
    double width_deg =
        gk_sincos_deg(gk_box_centre(&subgrid->extent).y).cos / fabs(subgrid->cells_per_deg[0]);
    double shorter = gk_min(width_deg, height_deg), longer = gk_max(width_deg, height_deg);

    return grid->subgrid_count == 1 && shorter >= 0.07 && longer <= 0.25 && longer <= 1.5 * shorter;
}

/* Where a place of the grid lies in the source plane. NaN if the way there needs data it lacks. */
static GkVec in_plane(const GkChain *chain, double column, double row)
{
    const GkGrid *grid = &chain->model->grid;
    const GkSubgrid *subgrid = grid->subgrids;
    double degrees[2] = {subgrid->origin_deg[0] + column / subgrid->cells_per_deg[0],
                         subgrid->origin_deg[1] + row / subgrid->cells_per_deg[1]};

    if (chain->model_inverse && !gk_grid_forward(grid, degrees))
        return (GkVec){NAN, NAN, 0};
    return gk_system_from_degrees(&chain->from, (GkVec){degrees[0], degrees[1], 0});
}

/* As a guide, it sends every vertex to the cell at (-1, -1), which is outside the grid. */
static GkCell no_cell(void)
{
    return (GkCell){.frame.offset = {-1, -1}, .inner = GK_EMPTY_BOX};
}

/* The places of a cell at which it is probed: its corners, the middles of its sides, its middle. */
static const double probes[][2] = {{INSET, 0.5},       {1 - INSET, 0.5},   {0.5, INSET},
                                   {0.5, 1 - INSET},   {0.5, 0.5},         {INSET, INSET},
                                   {INSET, 1 - INSET}, {1 - INSET, INSET}, {1 - INSET, 1 - INSET}};
enum { EAST, WEST, SOUTH, NORTH, MIDDLE }; /* columns count westward */

static GkCellFrame frame_through(const GkVec *points, GkLanes corner)
{
    GkVec across = gk_sub(points[WEST], points[EAST]);
    GkVec along = gk_sub(points[NORTH], points[SOUTH]);
    double area = across.x * along.y - along.x * across.y;
    GkLanes per_x = {along.y / area, -across.y / area};
    GkLanes per_y = {-along.x / area, across.x / area};

    return (GkCellFrame){per_x, per_y,
                         corner + 0.5 - per_x * points[MIDDLE].x - per_y * points[MIDDLE].y};
}

/* The fit takes a square inside the cell, where the chain is smooth. The probes test the rest. */
static GkCell fit(const GkFitter *fitter, const GkChain *chain, double column, double row)
{
    const double *cells = chain->model->grid.subgrids->cells;
    GkVec points[GK_LENGTH(probes)];

    if (!(column >= 0 && column < cells[0] && row >= 0 && row < cells[1]))
        return no_cell();
    for (size_t i = 0; i < GK_LENGTH(probes); i++)
        points[i] = in_plane(chain, column + probes[i][0], row + probes[i][1]);

    GkCell cell = {.frame = frame_through(points, (GkLanes){column, row})};
    GkLanes per_x = cell.frame.per_x, per_y = cell.frame.per_y;
    GkSquare square = {
        round(points[MIDDLE].x), round(points[MIDDLE].y),
        floor(0.49 / gk_max(fabs(per_x[0]) + fabs(per_y[0]), fabs(per_x[1]) + fabs(per_y[1])))};
    if (!(square.half >= 1))
        return no_cell();
    gk_fit_plane_tile(fitter, chain, square, &cell.tile);

    GkBox range = gk_system_range(&chain->to), reach = GK_EMPTY_BOX;
    double miss = 0;
    for (size_t i = 0; i < GK_LENGTH(probes); i++) {
        GkVec exact = gk_chain_apply(chain, points[i]);
        GkLanes off = gk_cell_place(&cell.frame, points[i].x, points[i].y) -
                      (GkLanes){column + probes[i][0], row + probes[i][1]};
        double fitted[2];

        gk_polynomial_at(&cell.tile.polynomial, (double[]){points[i].x, points[i].y}, fitted);
        if (!cell.tile.usable ||
            !(gk_hypot(fitted[0] - exact.x, fitted[1] - exact.y) <= GK_TILE_TOLERANCE_M))
            return no_cell();
        miss = gk_max(miss, gk_max(fabs(off[0]), fabs(off[1])));
        /* A side bulges between its probes, but by far less than this. */
        gk_box_merge(&reach, &(GkBox){exact.x - square.half, exact.y - square.half,
                                      exact.x + square.half, exact.y + square.half});
    }
    /* The frame's miss is nearly quadratic, so between the probes it is less than twice theirs. */
    double margin = INSET + 2 * miss;

    cell.inner = (GkBox){column + margin, row + margin, column + 1 - margin, row + 1 - margin};
    cell.tile.within_range = gk_box_covers(&range, &reach);
    return cell;
}

const GkCell *gk_fit_cell(GkCache *cache, GkCellMap *map, uint64_t key)
{
    if (map->spare_cell_key != key) {
        cache->poll();
        map->spare_cell =
            fit(&cache->fitter, &map->guides.chain, (double)(key >> 16 & 0xFFFF) - GK_MIDDLE_TILE,
                (double)(key & 0xFFFF) - GK_MIDDLE_TILE);
        map->spare_cell_key = key;
    }
    return gk_cache_keep(cache, key, &map->spare_cell, sizeof map->spare_cell);
}

const GkCellFrame *gk_fit_guide(GkCache *cache, GkCellMap *map, uint64_t key)
{
    if (map->spare_guide_key != key) {
        const GkChain *chain = &map->guides.chain;
        const GkSubgrid *subgrid = chain->model->grid.subgrids;
        GkSquare square = gk_square_of(&map->guides, key, 1);
        GkVec degrees = gk_system_to_degrees(&chain->from, (GkVec){square.x, square.y, 0});
        double column = (degrees.x - subgrid->origin_deg[0]) * subgrid->cells_per_deg[0];
        double row = (degrees.y - subgrid->origin_deg[1]) * subgrid->cells_per_deg[1];

        cache->poll();
        map->spare_guide = fit(&cache->fitter, chain, floor(column), floor(row)).frame;
        map->spare_guide_key = key;
    }
    return gk_cache_keep(cache, key, &map->spare_guide, sizeof map->spare_guide);
}

static GK_INLINE bool apply_if_alike(GkCache *cache, GkCellMap *map, const double *from, double *to,
                                     size_t count)
{
    GkBox box = GK_EMPTY_BOX;

    if (count > 1)
        cache->kernel->bounds(from, count, &box);

    const GkPlaneTile *tile = gk_cell_tile(cache, map, from, count, &box);
    if (tile != NULL)
        gk_apply_tile(cache, tile, from, to, count, &box);
    return tile != NULL;
}

size_t gk_cells_apply(GkCache *cache, GkCellMap *map, const double *from, double *to, size_t count,
                      size_t *left)
{
    size_t left_count = 0;

    for (size_t first = 0, length; first < count; first += length) {
        size_t group = first % BATCH == 0 ? BATCH : first % PARTS == 0 ? BATCH / PARTS : 1;

        do {
            length = count - first < group ? count - first : group;
            group /= PARTS;
        } while (length > 1 &&
                 !apply_if_alike(cache, map, from + 2 * first, to + 2 * first, length));
        if (length == 1 && !apply_if_alike(cache, map, from + 2 * first, to + 2 * first, 1))
            left[left_count++] = first;
    }
    return left_count;
}
