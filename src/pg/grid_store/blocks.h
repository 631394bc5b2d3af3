/*
 * The table gkutm_grids. It holds the normal form of an NTv2 file, the JSON file of a
 * triangulation, or the GeoTIFF file of a height model, under the file's SHA-256. A file is cut
 * into whole blocks and one shorter last block. Like a catalog, the table is read whatever the
 * caller's rights.
 */
#ifndef GKUTM_PG_GRID_STORE_BLOCKS_H
#define GKUTM_PG_GRID_STORE_BLOCKS_H

#include "pg/sets/sets.h"

#include "formats/grid/grid.h"

/* The bytes of a grid; 0 unless all its blocks are there. */
size_t gk_stored_length(const char *hash);

/* Copies a block, which must have that length. A missing one is an error. */
void gk_read_block(const char *hash, size_t block, uint8_t *bytes, size_t length);

/* The same for all blocks. */
void gk_read_file(const char *hash, uint8_t *bytes, size_t length);

static inline size_t gk_block_length(size_t grid_length, size_t block)
{
    return Min(grid_length - block * GK_GRID_BLOCK_BYTES, GK_GRID_BLOCK_BYTES);
}

/* With the caller's rights: stores a file and a set that names it, and returns the set. */
struct varlena *gk_store_file(const bytea *content, GkParams *params);
/* The same for a grid, whose extent becomes the set's area. */
struct varlena *gk_store_grid(const GkNtv2 *normal, GkParams *params);

#endif
