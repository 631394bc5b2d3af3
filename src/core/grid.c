#include "core/grid.h"

#include <string.h>

/* A point on the edge stays inside after a projection there and back, rounded to 0.1 mm. */
#define EDGE_SLACK_DEG 2e-9
#define CONVERGED_DEG 1e-13
/* The widest gap between two subgrids that the way back bridges: about a metre. */
#define SEAM_DEG 1e-5
#define MAX_ITERATIONS 100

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
static inline const GkSubgrid *locate(const GkGrid *grid, double lon, double lat, bool *inside)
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

/* In degrees. Outside the subgrid it is the shift at the nearest edge. */
static inline void shift_at(const GkGrid *grid, const GkSubgrid *sub, double lon, double lat,
                            double *shift)
{
    double u =
        gk_clamp((sub->extent.xmax - lon) / sub->lon_step_deg, 0, (double)(sub->columns - 1));
    double v = gk_clamp((lat - sub->extent.ymin) / sub->lat_step_deg, 0, (double)(sub->rows - 1));
    size_t column = (size_t)(int)gk_min(u, (double)(sub->columns - 2));
    size_t row = (size_t)(int)gk_min(v, (double)(sub->rows - 2));
    size_t node = sub->first_node + row * sub->columns + column;
    const uint8_t *se = gk_grid_record(grid, node);
    const uint8_t *sw = gk_grid_record(grid, node + 1);
    const uint8_t *ne = gk_grid_record(grid, node + sub->columns);
    const uint8_t *nw = gk_grid_record(grid, node + sub->columns + 1);
    double arcsec[2];

    u -= (double)column;
    v -= (double)row;
    for (size_t k = 0; k < 2; k++) {
        double south = (1 - u) * little_float(se + 4 * k) + u * little_float(sw + 4 * k);
        double north = (1 - u) * little_float(ne + 4 * k) + u * little_float(nw + 4 * k);

        arcsec[k] = (1 - v) * south + v * north;
    }
    /* A node holds the latitude first, and counts longitude westward. */
    shift[0] = arcsec[1] * (-1.0 / 3600);
    shift[1] = arcsec[0] * (1.0 / 3600);
}

bool gk_grid_forward(const GkGrid *grid, double *lonlat)
{
    double shift[2];
    bool inside;
    const GkSubgrid *sub = locate(grid, lonlat[0], lonlat[1], &inside);

    if (!inside || isnan(lonlat[0] + lonlat[1]))
        return false;
    shift_at(grid, sub, lonlat[0], lonlat[1], shift);
    lonlat[0] += shift[0];
    lonlat[1] += shift[1];
    return true;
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

    if (isnan(lon + lat))
        return false;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double shift[2];
        bool inside;
        const GkSubgrid *sub = locate(grid, lon, lat, &inside);

        shift_at(grid, sub, lon, lat, shift);

        double step = gk_max(fabs(lonlat[0] - shift[0] - lon), fabs(lonlat[1] - shift[1] - lat));
        lon = lonlat[0] - shift[0];
        lat = lonlat[1] - shift[1];
        if (step <= CONVERGED_DEG ||
            (i >= MAX_ITERATIONS / 2 && sub > before && step <= SEAM_DEG)) {
            lonlat[0] = lon;
            lonlat[1] = lat;
            return inside;
        }
        before = sub;
    }
    return false;
}
