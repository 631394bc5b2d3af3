#include "core/grid/grid.h"

#include <string.h>

/* A point on the edge stays inside after a projection there and back, rounded to 0.1 mm. */
#define EDGE_SLACK_DEG 2e-9
/* A step this small ends the iteration; so does a small one after which the next would be. */
#define CONVERGED_DEG 1e-13
#define SMALL_STEP_DEG 2e-10
/* The widest gap between two subgrids that the way back bridges: about a metre. */
#define SEAM_DEG 1e-5
#define MAX_ITERATIONS 100
/* No real shift grows from nothing to this within a cell. */
#define JUMP_ARCSEC 2

static inline double little_float(const uint8_t *bytes)
{
    uint32_t bits =
        bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    float value;

    memcpy(&value, &bits, sizeof value);
    return value;
}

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
    *inside = least <= EDGE_SLACK_DEG;
    lon = gk_clamp(lon, found->extent.xmin, found->extent.xmax);
    lat = gk_clamp(lat, found->extent.ymin, found->extent.ymax);
    for (int i = found->first_child; i != GK_NO_SUBGRID;) {
        const GkSubgrid *child = &grid->subgrids[i];

        if (degrees_outside(&child->extent, lon, lat) <= EDGE_SLACK_DEG) {
            found = child;
            i = child->first_child;
        } else {
            i = child->next_sibling;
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
    return little_float(node) == 0 && little_float(node + 4) == 0;
}

/*
 * Publishers write zeros where they have no data. Between a Bessel datum and the global one no
 * shift is zero along a whole edge, and a single zero among large shifts is none either.
 */
static GK_NOINLINE bool is_hole(const uint8_t *const corners[4])
{
    int zeros = 0;
    int jumps = 0;

    for (int i = 0; i < 4; i++) {
        zeros += is_unshifted(corners[i]);
        jumps += gk_hypot(little_float(corners[i]), little_float(corners[i] + 4)) > JUMP_ARCSEC;
    }
    return zeros > 1 || (zeros == 1 && jumps == 3);
}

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
        size_t at = k == 0 ? 4 : 0;
        double unit = k == 0 ? -1.0 / 3600 : 1.0 / 3600;
        double se = little_float(corners[0] + at);
        double sw = little_float(corners[1] + at);
        double ne = little_float(corners[2] + at);
        double nw = little_float(corners[3] + at);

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
    double u = gk_clamp((sub->extent.xmax - lon) * sub->columns_per_deg, 0, sub->columns - 1);
    double v = gk_clamp((lat - sub->extent.ymin) * sub->rows_per_deg, 0, sub->rows - 1);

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
 * Fixed-point iteration. Near the edge the start, or a step, may lie outside the grid although
 * the solution is inside, so only the solution is tested.
 *
 * Where two subgrids disagree along their seam, a sliver as wide as their difference is the image
 * of no point, and the iteration swings between them. There the later one in the file counts,
 * which is the child.
 */
bool gk_grid_inverse(const GkGrid *grid, double *lonlat)
{
    double lon = lonlat[0];
    double lat = lonlat[1];
    const GkSubgrid *before = NULL;
    double last_step = 0;
    Cell cell = {0};

    if (isnan(lon + lat))
        return false;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double shift[2];
        bool inside;
        const GkSubgrid *sub = locate(grid, lon, lat, &inside);

        shift_at(grid, sub, lon, lat, &cell, shift);

        double step = gk_max(fabs(lonlat[0] - shift[0] - lon), fabs(lonlat[1] - shift[1] - lat));
        lon = lonlat[0] - shift[0];
        lat = lonlat[1] - shift[1];
        if (step <= CONVERGED_DEG ||
            (step <= SMALL_STEP_DEG && step * step <= CONVERGED_DEG * last_step) ||
            (i >= MAX_ITERATIONS / 2 && sub > before && step <= SEAM_DEG)) {
            lonlat[0] = lon;
            lonlat[1] = lat;
            return inside && !cell.hole;
        }
        before = sub;
        last_step = step;
    }
    return false;
}
