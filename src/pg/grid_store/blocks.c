#include "pg/grid_store/blocks.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_type.h"
#include "common/cryptohash.h"
#include "common/sha2.h"
#include "executor/spi.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

enum { HASH_COLUMN = 1, BLOCK_COLUMN, CONTENT_COLUMN };

#define ALL_BLOCKS (-1)

/* Reading */

typedef struct {
    Relation table;
    SysScanDesc scan;
} BlockScan;

/* Without a snapshot it sees the latest rows. */
static BlockScan begin_scan(const char *hash, int block, Snapshot snapshot)
{
    Relation table = table_open(gk_own_table("gkutm_grids"), AccessShareLock);
    ScanKeyData keys[2];

    ScanKeyInit(&keys[0], HASH_COLUMN, BTEqualStrategyNumber, F_TEXTEQ, CStringGetTextDatum(hash));
    ScanKeyInit(&keys[1], BLOCK_COLUMN, BTEqualStrategyNumber, F_INT4EQ, Int32GetDatum(block));
    return (BlockScan){table, systable_beginscan(table, gk_own_table("gkutm_grids_pkey"), true,
                                                 snapshot, block == ALL_BLOCKS ? 1 : 2, keys)};
}

static bool next_block(const BlockScan *scan, size_t *block, Datum *content)
{
    HeapTuple row = systable_getnext(scan->scan);
    TupleDesc type = RelationGetDescr(scan->table);
    bool null;

    CHECK_FOR_INTERRUPTS();
    if (row == NULL)
        return false;
    *block = (size_t)DatumGetInt32(heap_getattr(row, BLOCK_COLUMN, type, &null));
    *content = heap_getattr(row, CONTENT_COLUMN, type, &null);
    if (null || TupleDescAttr(type, CONTENT_COLUMN - 1)->atttypid != BYTEAOID)
        ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("gkutm_grids was altered"));
    return true;
}

static void end_scan(const BlockScan *scan)
{
    systable_endscan(scan->scan);
    table_close(scan->table, AccessShareLock);
}

/* The length up to the first short block, or 0 if one is missing before it. */
static size_t length_in(const char *hash, Snapshot snapshot, size_t *count)
{
    BlockScan scan = begin_scan(hash, ALL_BLOCKS, snapshot);
    size_t length = SIZE_MAX;
    size_t before = 0;
    size_t block;
    Datum content;

    for (*count = 0; next_block(&scan, &block, &content); ++*count) {
        size_t bytes = toast_raw_datum_size(content) - VARHDRSZ;

        if (bytes < GK_GRID_BLOCK_BYTES)
            length = Min(length, block * GK_GRID_BLOCK_BYTES + bytes);
        before += block <= length / GK_GRID_BLOCK_BYTES;
    }
    end_scan(&scan);
    return length != SIZE_MAX && before > length / GK_GRID_BLOCK_BYTES ? length : 0;
}

/*
 * A hash has one content, so any snapshot will do. The latest has the grid of a set that was just
 * looked up, and the statement's has a grid that was deleted meanwhile.
 */
size_t gk_stored_length(const char *hash)
{
    size_t count;
    size_t length = length_in(hash, NULL, &count);

    return length == 0 && ActiveSnapshotSet() ? length_in(hash, GetActiveSnapshot(), &count)
                                              : length;
}

static bool read_block_in(const char *hash, size_t block, Snapshot snapshot, uint8_t *bytes,
                          size_t length)
{
    BlockScan scan = begin_scan(hash, (int)block, snapshot);
    Datum content;
    bool found = next_block(&scan, &block, &content);

    if (found) {
        bytea *value = DatumGetByteaPP(content);

        found = VARSIZE_ANY_EXHDR(value) == length;
        if (found)
            memcpy(bytes, VARDATA_ANY(value), length);
        if (PointerGetDatum(value) != content)
            pfree(value);
    }
    end_scan(&scan);
    return found;
}

void gk_read_block(const char *hash, size_t block, uint8_t *bytes, size_t length)
{
    if (!read_block_in(hash, block, NULL, bytes, length) &&
        !(ActiveSnapshotSet() && read_block_in(hash, block, GetActiveSnapshot(), bytes, length)))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("grid is no longer in this database"), errdetail("Its hash is %s.", hash),
                errhint("Load the file again with gkutm_load_grid."));
}

void gk_read_file(const char *hash, uint8_t *bytes, size_t length)
{
    for (size_t block = 0; block <= length / GK_GRID_BLOCK_BYTES; block++)
        gk_read_block(hash, block, bytes + block * GK_GRID_BLOCK_BYTES,
                      gk_block_length(length, block));
}

/* Hashing */

/* Of `bytes`, or else of the blocks stored under `stored`. */
static char *hash_of(const uint8_t *bytes, const char *stored, size_t length)
{
    pg_cryptohash_ctx *context = pg_cryptohash_create(PG_SHA256);
    uint8_t *room = palloc(GK_GRID_BLOCK_BYTES);
    uint8_t digest[PG_SHA256_DIGEST_LENGTH];
    char *hash = palloc0(GK_HASH_DIGITS + 1);
    bool sound = pg_cryptohash_init(context) == 0;

    for (size_t block = 0; sound && block <= length / GK_GRID_BLOCK_BYTES; block++) {
        size_t count = gk_block_length(length, block);

        CHECK_FOR_INTERRUPTS();
        if (bytes == NULL)
            gk_read_block(stored, block, room, count);
        sound = pg_cryptohash_update(context, bytes ? bytes + block * GK_GRID_BLOCK_BYTES : room,
                                     count) == 0;
    }
    if (!sound || pg_cryptohash_final(context, digest, sizeof digest) != 0)
        elog(ERROR, "could not compute a SHA-256 hash");
    pg_cryptohash_free(context);
    hex_encode((const char *)digest, sizeof digest, hash);
    return hash;
}

/* A restore may bring a grid block by block, so one that is not yet whole passes. */
SQL_FUNCTION(gkutm_grid_is_genuine)
{
    const char *hash = text_to_cstring(PG_GETARG_TEXT_PP(0));
    size_t count;
    size_t length = length_in(hash, NULL, &count);

    PG_RETURN_BOOL(length == 0 || (count == length / GK_GRID_BLOCK_BYTES + 1 &&
                                   strcmp(hash_of(NULL, hash, length), hash) == 0));
}

/* Writing */

/* A generic plan takes its parameters as they are; a custom one would copy the whole file. */
static void run(const char *statement, Oid *types, Datum *values)
{
    SPIPlanPtr plan = SPI_prepare_cursor(statement, 2, types, CURSOR_OPT_GENERIC_PLAN);

    if (plan == NULL || SPI_execute_plan(plan, values, NULL, false, 0) < 0)
        elog(ERROR, "could not run: %s", statement);
}

struct varlena *gk_store_file(const bytea *content, GkParams *params)
{
    Oid schema = gk_extension_schema("gkutm");
    const char *qualifier = quote_identifier(get_namespace_name(schema));
    Oid params_type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid,
                                      CStringGetDatum("gkutm_params"), ObjectIdGetDatum(schema));
    size_t length = VARSIZE(content) - VARHDRSZ;

    params->grid_hash = hash_of((const uint8_t *)VARDATA(content), NULL, length);

    struct varlena *set = gk_params_datum(params);
    SPI_connect();
    run(psprintf("SELECT %s.gkutm_register($1, $2)", qualifier), (Oid[]){TEXTOID, params_type},
        (Datum[]){CStringGetTextDatum(params->name), PointerGetDatum(set)});
    run(psprintf("INSERT INTO %s.gkutm_grids (hash, block, content) "
                 "SELECT $1, i OPERATOR(pg_catalog./) %d, "
                 "pg_catalog.substr($2, i OPERATOR(pg_catalog.+) 1, %d) "
                 "FROM pg_catalog.generate_series(0, %zu, %d) AS i",
                 qualifier, GK_GRID_BLOCK_BYTES, GK_GRID_BLOCK_BYTES, length, GK_GRID_BLOCK_BYTES),
        (Oid[]){TEXTOID, BYTEAOID},
        (Datum[]){CStringGetTextDatum(params->grid_hash), PointerGetDatum(content)});
    SPI_finish();
    return set;
}

struct varlena *gk_store_grid(const GkNtv2 *normal, GkParams *params)
{
    bytea *content = (bytea *)(normal->bytes - VARHDRSZ);

    StaticAssertStmt(GK_NTV2_HEADROOM == VARHDRSZ, "a normal form must become a bytea in place");
    SET_VARSIZE(content, VARHDRSZ + normal->length);
    params->area = normal->extent;
    return gk_store_file(content, params);
}
