/* Lays the cells of a country map, and judges each cell when a vertex first falls into it. */
#include "core/convert/country_map.h"

#include <string.h>

GkCountryMap *gk_country_map(GkCache *cache, const GkOutline *outline, const GkSystem *system,
                             const GkBox *rectangle)
{
    /* The rectangle's far edges fall into the last cells, not beyond them. */
    const double cells = GK_COUNTRY_CELLS - 0.01;
    uint64_t key = GK_COUNTRY_KEY | (uint64_t)outline->first << 32 | (uint32_t)system->code;
    GkSlot *slot = gk_cache_slot(cache, key);

    /* Two sets can carry different systems under one SRID. The second does without a map. */
    if (slot->key == key) {
        GkCountryMap *known = slot->value;

        return gk_chain_is_identity(&(GkChain){.from = known->system, .to = *system}) ? known
                                                                                      : NULL;
    }

    if (gk_cache_full(cache) ||
        (size_t)(cache->end - cache->next) < sizeof(GkCountryMap) + GK_CACHE_RESERVE_BYTES)
        return NULL;

    GkCountryMap *map = gk_cache_allocate(cache, sizeof *map);
    memset(map, 0, sizeof *map);
    map->xmin = rectangle->xmin;
    map->ymin = rectangle->ymin;
    map->columns_per_unit = cells / (rectangle->xmax - rectangle->xmin);
    map->rows_per_unit = cells / (rectangle->ymax - rectangle->ymin);
    map->outline = outline;
    map->system = *system;
    gk_cache_fill(cache, slot, key, map);
    return map;
}

static GkVec degrees_at(const GkCountryMap *map, double column, double row)
{
    return gk_system_to_degrees(&map->system, (GkVec){map->xmin + column / map->columns_per_unit,
                                                      map->ymin + row / map->rows_per_unit, 0});
}

static bool cell_is_inside(const GkCountryMap *map, int column, int row)
{
    GkVec middle = degrees_at(map, column + 0.5, row + 0.5);
    GkVec corner = degrees_at(map, column, row);
    /* The other corners are as far away, but for the slight curvature of the map. */
    double radius_m =
        1.02 * gk_distance_to_area_m(&(GkBox){corner.x, corner.y, corner.x, corner.y}, middle);

    return gk_distance_to_outline_m(map->outline, middle) - radius_m <= GK_OUTLINE_MARGIN_M;
}

bool gk_country_cells_inside(GkCountryMap *map, int west, int south, int east, int north)
{
    for (int row = south; row <= north; row++) {
        for (int column = west; column <= east; column++) {
            uint8_t *cell = &map->cells[row][column];

            if (*cell == GK_CELL_UNTESTED)
                *cell = cell_is_inside(map, column, row) ? GK_CELL_INSIDE : GK_CELL_NOT_INSIDE;
            if (*cell != GK_CELL_INSIDE)
                return false;
        }
    }
    return true;
}
