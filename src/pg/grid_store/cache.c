#include "pg/grid_store/cache.h"

#include "access/xact.h"
#include "utils/memutils.h"

#include "pg/grid_store/blocks.h"
#include "pg/grid_store/geotiff.h"
#include "pg/grid_store/triangulation_json.h"

#define IDLE_BYTES ((size_t)64 << 20)

typedef struct OpenGrid {
    GkModel model;        /* first, for fetch_block */
    GkHeightGrid heights; /* has subgrids only if the file is a height model */
    struct OpenGrid *next;
    char hash[GK_HASH_DIGITS + 1];
    size_t length;
    MemoryContext context, block_context;
    size_t held_bytes;
    TimestampTz read_at; /* the start of the statement that last read a block */
    bool asked_for;
} OpenGrid;

static OpenGrid *open_grids;

static size_t block_table_bytes(const OpenGrid *open)
{
    return (open->length / GK_GRID_BLOCK_BYTES + 1) * sizeof(uint8_t *);
}

static void drop_blocks(OpenGrid *open)
{
    memset(open->model.grid.blocks, 0, block_table_bytes(open));
    MemoryContextReset(open->block_context);
    open->held_bytes = 0;
}

/* Grids of the running statement stay, or two large ones would push each other out row by row. */
static void trim_idle_grids(const OpenGrid *reading)
{
    size_t kept = 0;

    for (OpenGrid *open = open_grids; open != NULL; open = open->next) {
        if (open->read_at == reading->read_at)
            continue;
        if (kept + open->held_bytes > IDLE_BYTES)
            drop_blocks(open);
        kept += open->held_bytes;
    }
}

static const uint8_t *fetch_block(const GkGrid *grid, size_t block)
{
    OpenGrid *open = (OpenGrid *)grid;
    size_t length = gk_block_length(open->length, block);
    uint8_t *read = palloc(length);

    open->read_at = GetCurrentStatementStartTimestamp();
    trim_idle_grids(open);
    /* Nothing lasting is allocated before the read has succeeded. */
    gk_read_block(open->hash, block, read, length);

    uint8_t *kept = memcpy(MemoryContextAlloc(open->block_context, length), read, length);
    open->held_bytes += length;
    pfree(read);
    return kept;
}

/* Only the meshes stay, in the current memory context. The file and its numbers are freed. */
static bool open_triangulation(OpenGrid *open, GkGridFault *fault)
{
    MemoryContext lasting = MemoryContextSwitchTo(open->block_context);
    uint8_t *file = palloc(open->length + 1);
    GkTiePoints points;

    gk_read_file(open->hash, file, open->length);

    bool sound = gk_read_tie_points(file, open->length, &points, fault);
    MemoryContextSwitchTo(lasting);
    if (sound) {
        GkTriangulation *triangulation = palloc(sizeof *triangulation);

        *triangulation = gk_triangulate(&gk_host, &points);
        open->model.triangulation = triangulation;
        sound = triangulation->triangle_count > 0 || gk_grid_refuse(fault, "It has no triangles.");
    }
    drop_blocks(open);
    return sound;
}

/* Likewise only the nodes stay. */
static bool open_heights(OpenGrid *open, GkGridFault *fault)
{
    MemoryContext lasting = MemoryContextSwitchTo(open->block_context);
    uint8_t *file = palloc(open->length);
    GkGeotiff read;

    gk_read_file(open->hash, file, open->length);

    bool sound = gk_read_geotiff(file, open->length, &read, fault) &&
                 (read.heights.subgrid_count > 0 || gk_grid_refuse(fault, "It has no heights."));
    MemoryContextSwitchTo(lasting);
    if (sound) {
        open->heights.subgrid_count = read.heights.subgrid_count;
        open->heights.subgrids = palloc(read.heights.subgrid_count * sizeof(GkHeightSubgrid));
        for (int i = 0; i < read.heights.subgrid_count; i++) {
            GkHeightSubgrid sub = read.heights.subgrids[i];
            size_t bytes = sub.columns * sub.rows * sizeof(float);

            sub.nodes = memcpy(palloc(bytes), sub.nodes, bytes);
            open->heights.subgrids[i] = sub;
        }
    }
    drop_blocks(open);
    return sound;
}

static bool open_file(OpenGrid *open, GkGridFault *fault)
{
    const uint8_t *start = gk_grid_record(&open->model.grid, 0);

    if (start[0] == '{')
        return open_triangulation(open, fault);
    if (gk_is_tiff(start, open->length))
        return open_heights(open, fault);
    return gk_ntv2_open(&gk_host, &open->model.grid, open->length, fault);
}

/* Its memory belongs to the caller until it is complete, so an error leaves nothing behind. */
static OpenGrid *new_grid(const char *hash, size_t length)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "gkutm grid", ALLOCSET_SMALL_SIZES);
    OpenGrid *open = MemoryContextAllocZero(context, sizeof *open);
    GkGridFault fault;

    strlcpy(open->hash, hash, sizeof open->hash);
    open->length = length;
    open->context = context;
    open->block_context = AllocSetContextCreate(context, "gkutm grid blocks", ALLOCSET_SMALL_SIZES);
    open->model.grid.blocks = MemoryContextAllocZero(context, block_table_bytes(open));
    open->model.grid.fetch = fetch_block;

    MemoryContext caller = MemoryContextSwitchTo(context);
    if (!open_file(open, &fault))
        ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("stored grid %s is corrupt", hash),
                errdetail("%s", fault.cause));
    MemoryContextSwitchTo(caller);
    MemoryContextSetParent(context, TopMemoryContext);
    return open;
}

static OpenGrid *find_grid(const char *hash, bool heights)
{
    OpenGrid *open = open_grids;

    while (open != NULL && strcmp(open->hash, hash) != 0)
        open = open->next;
    if (open == NULL) {
        size_t length = gk_stored_length(hash);

        if (length == 0)
            return NULL;
        open = new_grid(hash, length);
        open->next = open_grids;
        open_grids = open;
    }
    open->asked_for = true;
    /* A set that was typed can name any hash. */
    if (heights != (open->heights.subgrid_count > 0))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                heights ? errmsg("stored grid %s is not a height model", hash)
                        : errmsg("a height model cannot convert positions"),
                errhint("Give a height model to gkutm_convert_height, and any other set to the "
                        "other conversions."));
    return open;
}

const GkModel *gk_open_grid(const char *hash)
{
    OpenGrid *open = find_grid(hash, false);

    return open != NULL ? &open->model : NULL;
}

const GkHeightGrid *gk_open_height_grid(const char *hash)
{
    OpenGrid *open = find_grid(hash, true);

    return open != NULL ? &open->heights : NULL;
}

void gk_close_unused_grids(void)
{
    for (OpenGrid **link = &open_grids; *link != NULL;) {
        OpenGrid *open = *link;

        if (open->asked_for) {
            open->asked_for = false;
            link = &open->next;
        } else {
            *link = open->next;
            MemoryContextDelete(open->context);
        }
    }
}
