#include "core/grid/shift_grid.h"

/* The widest gap between two subgrids that the way back bridges: about a metre. */
#define SEAM_DEG 1e-5
#define MAX_ITERATIONS 100
/* No real shift grows from nothing to this within a cell. */
#define JUMP_ARCSEC 2

/* Zero or less inside. */
static inline double degrees_outside(const GkBox *box, double lon, double lat)
{
    return gk_max(gk_max(box->xmin - lon, lon - box->xmax),
                  gk_max(box->ymin - lat, lat - box->ymax));
}

/* The finest subgrid at the point; for a point outside the grid, at the nearest edge. */
static GK_INLINE const GkSubgrid *locate(const GkGrid *grid, double lon, double lat, bool *inside)
{
    const GkSubgrid *found = &grid->subgrids[grid->first_root];
    double least = degrees_outside(&found->extent, lon, lat);

    for (int i = found->next_sibling; least > 0 && i != GK_NO_SUBGRID;
         i = grid->subgrids[i].next_sibling) {
        double distance = degrees_outside(&grid->subgrids[i].extent, lon, lat);

        if (distance < least) {
            least = distance;
            found = &grid->subgrids[i];
        }
    }
    *inside = least <= GK_GRID_EDGE_SLACK_DEG;
    lon = gk_clamp(lon, found->extent.xmin, found->extent.xmax);
    lat = gk_clamp(lat, found->extent.ymin, found->extent.ymax);
    for (int i = found->first_child; i != GK_NO_SUBGRID;) {
        const GkSubgrid *child = &grid->subgrids[i];

        if (degrees_outside(&child->extent, lon, lat) <= GK_GRID_EDGE_SLACK_DEG) {
            found = child;
            i = child->first_child;
        } else {
            i = child->next_sibling;
        }
    }
    return found;
}

/* Whether a point of the box could count as lying in the subgrid. */
static inline bool touches(const GkSubgrid *sub, const GkBox *box)
{
    const GkBox *extent = &sub->extent;

    return gk_max(gk_max(extent->xmin - box->xmax, box->xmin - extent->xmax),
                  gk_max(extent->ymin - box->ymax, box->ymin - extent->ymax)) <=
           GK_GRID_EDGE_SLACK_DEG;
}

const GkSubgrid *gk_grid_subgrid_over(const GkGrid *grid, const GkBox *box)
{
    const GkSubgrid *found = NULL;

    for (int i = grid->first_root; i != GK_NO_SUBGRID;) {
        const GkSubgrid *sub = &grid->subgrids[i];

        if (gk_box_covers(&sub->extent, box)) {
            found = sub;
            i = sub->first_child;
        } else if (touches(sub, box)) {
            return NULL;
        } else {
            i = sub->next_sibling;
        }
    }
    return found;
}

/* The cell in use. The steps of the way back seldom leave it. */
typedef struct {
    const GkSubgrid *sub;
    double column, row;
    /* In degrees, east and north: the factors of 1, u, v and u v. */
    double terms[2][4];
    bool hole;
} Cell;

static inline bool is_unshifted(const uint8_t *node)
{
    return gk_node_value(node, 0) == 0 && gk_node_value(node, 1) == 0;
}

/*
 * Publishers write zeros where they have no data. Between a local datum and the global one no
 * shift is zero along a whole edge, and a single zero among large shifts is none either.
 */
static GK_NOINLINE bool is_hole(const uint8_t *const corners[4])
{
    int zeros = 0;
    int jumps = 0;

    for (int i = 0; i < 4; i++) {
        const uint8_t *node = corners[i];

        if (is_unshifted(node) && gk_node_value(node, 2) == GK_GRID_NO_DATA_ACCURACY)
            return true;
        zeros += is_unshifted(node);
        jumps += gk_hypot(gk_node_value(node, 0), gk_node_value(node, 1)) > JUMP_ARCSEC;
    }
    return zeros > 1 || (zeros == 1 && jumps == 3);
}

/* The cell at (u, v), which count columns and rows. The last line of nodes begins no cell. */
static GK_INLINE void load_cell(const GkGrid *grid, const GkSubgrid *sub, double u, double v,
                                Cell *cell)
{
    int column = (int)u - ((int)u == sub->columns - 1);
    int row = (int)v - ((int)v == sub->rows - 1);
    size_t node = sub->first_node + (size_t)(row * sub->columns + column);
    const uint8_t *corners[] = {gk_grid_record(grid, node), gk_grid_record(grid, node + 1),
                                gk_grid_record(grid, node + (size_t)sub->columns),
                                gk_grid_record(grid, node + (size_t)sub->columns + 1)};

    cell->sub = sub;
    cell->column = column;
    cell->row = row;
    cell->hole = (is_unshifted(corners[0]) || is_unshifted(corners[1]) ||
                  is_unshifted(corners[2]) || is_unshifted(corners[3])) &&
                 is_hole(corners);
    for (size_t k = 0; k < 2; k++) {
        /* A node holds the latitude first, and counts longitude westward. */
        double unit = k == 0 ? -1.0 / 3600 : 1.0 / 3600;
        double se = gk_node_value(corners[0], 1 - k);
        double sw = gk_node_value(corners[1], 1 - k);
        double ne = gk_node_value(corners[2], 1 - k);
        double nw = gk_node_value(corners[3], 1 - k);

        cell->terms[k][0] = unit * se;
        cell->terms[k][1] = unit * (sw - se);
        cell->terms[k][2] = unit * (ne - se);
        cell->terms[k][3] = unit * ((nw - ne) - (sw - se));
    }
}

/* In degrees. Outside the subgrid it is the shift at the nearest edge. */
static GK_INLINE void shift_at(const GkGrid *grid, const GkSubgrid *sub, double lon, double lat,
                               Cell *cell, double *shift)
{
    double u = gk_clamp((lon - sub->origin_deg[0]) * sub->cells_per_deg[0], 0, sub->cells[0]);
    double v = gk_clamp((lat - sub->origin_deg[1]) * sub->cells_per_deg[1], 0, sub->cells[1]);

    if (cell->sub != sub || !gk_box_has(&(GkBox){0, 0, 1, 1}, u - cell->column, v - cell->row))
        load_cell(grid, sub, u, v, cell);
    u -= cell->column;
    v -= cell->row;
    for (size_t k = 0; k < 2; k++) {
        const double *terms = cell->terms[k];

        shift[k] = (terms[0] + terms[1] * u) + (terms[2] + terms[3] * u) * v;
    }
}

bool gk_grid_forward(const GkGrid *grid, double *lonlat)
{
    Cell cell = {0};
    double shift[2];
    bool inside;
    const GkSubgrid *sub = locate(grid, lonlat[0], lonlat[1], &inside);

    if (!inside || isnan(lonlat[0] + lonlat[1]))
        return false;
    shift_at(grid, sub, lonlat[0], lonlat[1], &cell, shift);
    lonlat[0] += shift[0];
    lonlat[1] += shift[1];
    return !cell.hole;
}

/*
 * Fixed-point iteration from (lon, lat). Near the edge the start, or a step, may lie outside the
 * grid although the solution is inside, so only the solution is tested.
 *
 * Where two subgrids disagree along their seam, a sliver as wide as their difference is the image
 * of no point, and the iteration swings between them. There the later one in the file counts,
 * which is the child.
 */
static bool iterate_back(const GkGrid *grid, double lon, double lat, double *lonlat)
{
    const GkSubgrid *before = NULL;
    double last_step = 0;
    Cell cell = {0};

    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double shift[2];
        bool inside;
        const GkSubgrid *sub = locate(grid, lon, lat, &inside);

        shift_at(grid, sub, lon, lat, &cell, shift);

        double step = gk_max(fabs(lonlat[0] - shift[0] - lon), fabs(lonlat[1] - shift[1] - lat));
        lon = lonlat[0] - shift[0];
        lat = lonlat[1] - shift[1];
        if (step <= GK_GRID_CONVERGED_DEG ||
            (step <= GK_GRID_SMALL_STEP_DEG && step * step <= GK_GRID_CONVERGED_DEG * last_step) ||
            (i >= MAX_ITERATIONS / 2 && sub > before && step <= SEAM_DEG)) {
            if (!inside || cell.hole)
                return false;
            lonlat[0] = lon;
            lonlat[1] = lat;
            return true;
        }
        before = sub;
        last_step = step;
    }
    return false;
}

/*
 * The shift may carry a point from a cell with data into one without, where the iteration finds
 * nothing to follow. This starts it again with the shifts that are known around that place, on
 * squares that grow to the largest shift.
 */
static GK_NOINLINE bool iterate_from_around(const GkGrid *grid, double *lonlat)
{
    for (int halvings = 9; halvings >= 0; halvings--) {
        double distance = ldexp(GK_GRID_MAX_SHIFT_ARCSEC / 3600.0, -halvings);

        for (int east = -1; east <= 1; east++) {
            for (int north = -1; north <= 1; north++) {
                double lon = lonlat[0] + east * distance;
                double lat = lonlat[1] + north * distance;
                double moved[2] = {lon, lat};

                if (gk_grid_forward(grid, moved) &&
                    iterate_back(grid, lonlat[0] - (moved[0] - lon), lonlat[1] - (moved[1] - lat),
                                 lonlat))
                    return true;
            }
        }
    }
    return false;
}

bool gk_grid_inverse(const GkGrid *grid, double *lonlat)
{
    return !isnan(lonlat[0] + lonlat[1]) &&
           (iterate_back(grid, lonlat[0], lonlat[1], lonlat) || iterate_from_around(grid, lonlat));
}

bool gk_grid_sample(const GkHost *host, const GkGrid *grid, double *lonlat)
{
    for (const GkSubgrid *sub = grid->subgrids; sub < grid->subgrids + grid->subgrid_count; sub++) {
        int columns = sub->columns - 1;
        int rows = sub->rows - 1;

        for (int row = rows / 2; row < rows / 2 + rows; row++) {
            host->poll();
            for (int column = columns / 2; column < columns / 2 + columns; column++) {
                lonlat[0] = sub->origin_deg[0] + (column % columns + 0.5) / sub->cells_per_deg[0];
                lonlat[1] = sub->origin_deg[1] + (row % rows + 0.5) / sub->cells_per_deg[1];
                if (gk_grid_forward(grid, (double[]){lonlat[0], lonlat[1]}))
                    return true;
            }
        }
    }
    return false;
}
