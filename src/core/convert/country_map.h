/*
 * Tells quickly that a vertex lies in the country that its set was fitted for.
 *
 * The test against an outline takes a hundred times as long as a conversion. So a rectangle of the
 * source system is divided into cells, and each cell is tested once, when a vertex first falls into
 * it. A cell passes if a part of it may be within the outline's margin. So only a vertex that gets
 * a warning needs the full test, at the price of a margin that is up to 3.5 km wider.
 */
#ifndef GKUTM_CORE_CONVERT_COUNTRY_MAP_H
#define GKUTM_CORE_CONVERT_COUNTRY_MAP_H

#include "core/fastpath/fastpath.h"

#define GK_COUNTRY_CELLS 192

enum { GK_CELL_UNTESTED, GK_CELL_INSIDE, GK_CELL_NOT_INSIDE };

typedef struct {
    double xmin, ymin, columns_per_unit, rows_per_unit;
    const GkOutline *outline;
    GkSystem system;
    uint8_t cells[GK_COUNTRY_CELLS][GK_COUNTRY_CELLS];
} GkCountryMap;

/*
 * All sets with one outline share the map for a system, and must pass the same rectangle. NULL if
 * the cache has no room.
 */
GkCountryMap *gk_country_map(GkCache *cache, const GkOutline *outline, const GkSystem *system,
                             const GkBox *rectangle);

bool gk_country_cells_inside(GkCountryMap *map, int west, int south, int east, int north);

/* The box must lie in the map's rectangle. False only means that its vertices need the full test.
 */
static GK_INLINE bool gk_country_covers(GkCountryMap *map, const GkBox *box)
{
    int west = (int)((box->xmin - map->xmin) * map->columns_per_unit);
    int south = (int)((box->ymin - map->ymin) * map->rows_per_unit);
    int east = (int)((box->xmax - map->xmin) * map->columns_per_unit);
    int north = (int)((box->ymax - map->ymin) * map->rows_per_unit);

    return (west == east && south == north && map->cells[south][west] == GK_CELL_INSIDE) ||
           gk_country_cells_inside(map, west, south, east, north);
}

#endif
