/* Reads the JSON file of a triangulation with the server's own parser. */
#ifndef GKUTM_PG_GRID_STORE_TRIANGULATION_JSON_H
#define GKUTM_PG_GRID_STORE_TRIANGULATION_JSON_H

#include "pg/call.h"

#include "formats/grid/grid.h"

/* The points, and much that can be freed with them, are in the current memory context. */
bool gk_read_tie_points(const uint8_t *bytes, size_t length, GkTiePoints *points,
                        GkGridFault *fault);

#endif
