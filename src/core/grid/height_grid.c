#include "core/grid/height_grid.h"

static double cell_width_deg(const GkHeightSubgrid *sub)
{
    return (sub->extent.xmax - sub->extent.xmin) / (double)(sub->columns - 1);
}

/* A grid of the whole Earth may leave out its last column, which would repeat the first. */
static bool wraps_around(const GkHeightSubgrid *sub)
{
    double width_deg = sub->extent.xmax - sub->extent.xmin;

    return width_deg > 180 && fabs(width_deg + cell_width_deg(sub) - 360) < 1e-6;
}

/* Degrees east of the west edge. Files count longitudes from -180 or from 0, and some beyond. */
static double east_of_edge(const GkHeightSubgrid *sub, double lon_deg)
{
    double east_deg = lon_deg - sub->extent.xmin;

    while (east_deg < -GK_GRID_EDGE_SLACK_DEG)
        east_deg += 360;
    while (east_deg >= 360 - GK_GRID_EDGE_SLACK_DEG)
        east_deg -= 360;
    return east_deg;
}

static bool holds(const GkHeightSubgrid *sub, double lon_deg, double lat_deg)
{
    const GkBox *box = &sub->extent;

    return lat_deg >= box->ymin - GK_GRID_EDGE_SLACK_DEG &&
           lat_deg <= box->ymax + GK_GRID_EDGE_SLACK_DEG &&
           (east_of_edge(sub, lon_deg) <= box->xmax - box->xmin + GK_GRID_EDGE_SLACK_DEG ||
            wraps_around(sub));
}

/*
 * Publishers cut their models off at the border, so a cell there may lack some of its nodes. As in
 * PROJ, the others then share the whole weight.
 */
static double interpolate(const GkHeightSubgrid *sub, double lon_deg, double lat_deg)
{
    const GkBox *box = &sub->extent;
    double cells_x = (double)(sub->columns - 1 + wraps_around(sub));
    double cells_y = (double)(sub->rows - 1);
    double u = gk_clamp(east_of_edge(sub, lon_deg) / cell_width_deg(sub), 0, cells_x);
    double v = gk_clamp((lat_deg - box->ymin) / (box->ymax - box->ymin) * cells_y, 0, cells_y);
    /* The last line of nodes begins no cell. */
    size_t west = (size_t)gk_min(u, cells_x - 1);
    size_t south = (size_t)gk_min(v, cells_y - 1);
    size_t east = west + 1 < sub->columns ? west + 1 : 0;
    const float *below = sub->nodes + south * sub->columns;
    const float *above = below + sub->columns;

    u -= (double)west;
    v -= (double)south;

    const double values[] = {below[west], below[east], above[west], above[east]};
    const double weights[] = {(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v};
    double sum = 0, total = 0;
    for (int i = 0; i < 4; i++) {
        if (!isnan(values[i])) {
            sum += weights[i] * values[i];
            total += weights[i];
        }
    }
    return total > 0 ? sum / total : NAN;
}

double gk_height_offset_m(const GkHeightGrid *grid, double lon_deg, double lat_deg)
{
    const GkHeightSubgrid *found = NULL;

    if (!(fabs(lon_deg) <= 720))
        return NAN;
    for (int i = 0; i != GK_NO_SUBGRID;) {
        const GkHeightSubgrid *sub = &grid->subgrids[i];
        bool inside = holds(sub, lon_deg, lat_deg);

        found = inside ? sub : found;
        i = inside ? sub->first_child : sub->next_sibling;
    }
    return found != NULL ? interpolate(found, lon_deg, lat_deg) : NAN;
}

GkBox gk_height_grid_area(const GkHeightGrid *grid)
{
    GkBox area = GK_EMPTY_BOX;

    for (int i = 0; i < grid->subgrid_count; i++)
        gk_box_merge(&area, &grid->subgrids[i].extent);

    double turn_deg = area.xmin >= 180 ? -360 : area.xmin < -180 ? 360 : 0;
    area = (GkBox){area.xmin + turn_deg, gk_clamp(area.ymin, -90, 90), area.xmax + turn_deg,
                   gk_clamp(area.ymax, -90, 90)};
    if (wraps_around(grid->subgrids) || area.xmax - area.xmin >= 360 || area.xmax > 360)
        return (GkBox){-180, area.ymin, 180, area.ymax};
    return area;
}
