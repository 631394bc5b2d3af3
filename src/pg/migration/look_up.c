/*
 * A join for ALTER TABLE, whose USING clause takes none. While a table is rewritten, each row looks
 * a value up in another table: its original, or the vertices to insert into it.
 *
 * A query lists the other table's rows as (digest, row digest, ctid). They are sorted in memory
 * once, at 32 bytes a row, and serve all partitions. A row gets the entry with its digest, and if
 * there are several, the one with its row digest too. Entries that are equal in both are handed out
 * in turn, in the order of their storage, so that each is used once.
 */
#include "pg/call.h"

#include "access/table.h"
#include "access/tableam.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "utils/acl.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#define ROWS_PER_FETCH 10000

typedef struct {
    int64 digest, row_digest;
    ItemPointerData place;
    size_t handed_out; /* counted in the first of equal entries */
} Entry;

typedef struct Directory {
    Oid source;
    NameData column;
    text *query;
    Entry *entries;
    size_t count;
    struct Directory *next;
} Directory;

/* The directories of the table that is being rewritten. They go with the next table, or with the
 * transaction. */
static struct {
    Oid table;
    MemoryContext context;
    Directory *first;
} loaded;

static void forget_directories(void *unused)
{
    memset(&loaded, 0, sizeof loaded);
}

static void begin_table(Oid table)
{
    if (loaded.context != NULL)
        MemoryContextDelete(loaded.context);
    loaded.table = table;
    /* NOLINTNEXTLINE(bugprone-implicit-widening-of-multiplication-result): the server's macro */
    loaded.context =
        AllocSetContextCreate(CurTransactionContext, "gkutm originals", ALLOCSET_DEFAULT_SIZES);

    MemoryContextCallback *callback = MemoryContextAllocZero(loaded.context, sizeof *callback);

    callback->func = forget_directories;
    MemoryContextRegisterResetCallback(loaded.context, callback);
}

static inline int compare_digests(const Entry *a, const Entry *b)
{
    if (a->digest != b->digest)
        return a->digest < b->digest ? -1 : 1;
    return (a->row_digest > b->row_digest) - (a->row_digest < b->row_digest);
}

static inline int compare_entries(Entry *a, Entry *b)
{
    int order = compare_digests(a, b);

    return order != 0 ? order : ItemPointerCompare(&a->place, &b->place);
}

#define ST_SORT sort_entries
#define ST_ELEMENT_TYPE Entry
#define ST_COMPARE(a, b) compare_entries(a, b)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static void add_fetched_rows(Directory *directory)
{
    TupleDesc columns = SPI_tuptable->tupdesc;

    if (SPI_gettypeid(columns, 1) != INT8OID || SPI_gettypeid(columns, 2) != INT8OID ||
        SPI_gettypeid(columns, 3) != TIDOID || columns->natts != 3)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("the query must give two digests and a ctid"));
    for (uint64 i = 0; i < SPI_processed; i++) {
        Datum values[3];
        bool nulls[3];

        heap_deform_tuple(SPI_tuptable->vals[i], columns, values, nulls);
        if (!nulls[0] && !nulls[1] && !nulls[2])
            directory->entries[directory->count++] =
                (Entry){DatumGetInt64(values[0]), DatumGetInt64(values[1]),
                        *(ItemPointer)DatumGetPointer(values[2]), 0};
    }
}

static void read_entries(Directory *directory)
{
    size_t room = 0;

    directory->entries = MemoryContextAlloc(loaded.context, sizeof(Entry));
    SPI_connect();

    Portal cursor = SPI_cursor_open_with_args(NULL, text_to_cstring(directory->query), 0, NULL,
                                              NULL, NULL, true, CURSOR_OPT_NO_SCROLL);

    do {
        SPI_cursor_fetch(cursor, true, ROWS_PER_FETCH);
        if (directory->count + SPI_processed > room) {
            room += room / 4 + SPI_processed;
            directory->entries = repalloc_huge(directory->entries, room * sizeof(Entry));
        }
        add_fetched_rows(directory);
        SPI_freetuptable(SPI_tuptable);
    } while (SPI_processed > 0);
    SPI_cursor_close(cursor);
    SPI_finish();
    sort_entries(directory->entries, directory->count);
}

static bool serves(const Directory *directory, FunctionCallInfo fcinfo)
{
    const text *query = PG_GETARG_TEXT_PP(3);

    return directory->source == PG_GETARG_OID(1) &&
           strcmp(NameStr(directory->column), NameStr(*PG_GETARG_NAME(2))) == 0 &&
           VARSIZE_ANY_EXHDR(query) == VARSIZE_ANY_EXHDR(directory->query) &&
           memcmp(VARDATA_ANY(query), VARDATA_ANY(directory->query), VARSIZE_ANY_EXHDR(query)) == 0;
}

static Directory *directory_for(FunctionCallInfo fcinfo)
{
    if (loaded.context == NULL || loaded.table != PG_GETARG_OID(0))
        begin_table(PG_GETARG_OID(0));
    for (Directory *directory = loaded.first; directory != NULL; directory = directory->next)
        if (serves(directory, fcinfo))
            return directory;

    MemoryContext caller = MemoryContextSwitchTo(loaded.context);
    Directory *directory = palloc0(sizeof *directory);

    directory->source = PG_GETARG_OID(1);
    directory->column = *PG_GETARG_NAME(2);
    directory->query = PG_GETARG_TEXT_P_COPY(3);
    MemoryContextSwitchTo(caller);
    read_entries(directory);
    directory->next = loaded.first;
    loaded.first = directory;
    return directory;
}

/* The first entry that does not sort before the wanted one. */
static size_t first_from(const Directory *directory, const Entry *wanted)
{
    size_t low = 0, high = directory->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (compare_digests(&directory->entries[middle], wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Entry *find_entry(Directory *directory, Entry wanted)
{
    Entry *first = directory->entries + first_from(directory, &wanted);
    const Entry *end = directory->entries + directory->count;

    if (first < end && compare_digests(first, &wanted) == 0) {
        Entry *next = first + first->handed_out++;

        return next < end && compare_digests(next, &wanted) == 0 ? next : first;
    }
    if (first < end && first->digest == wanted.digest)
        return first;
    return first > directory->entries && first[-1].digest == wanted.digest ? first - 1 : NULL;
}

/* What one call site knows of the column that it reads. */
typedef struct {
    Oid source;
    AttrNumber number;
    TupleTableSlot *slot;
} Reader;

/* Rows are fetched past the executor, so its checks are made here. */
static Reader *new_reader(FunctionCallInfo fcinfo, Relation source)
{
    Oid id = RelationGetRelid(source), type = get_fn_expr_argtype(fcinfo->flinfo, 6);
    const char *column = NameStr(*PG_GETARG_NAME(2));
    AttrNumber number = get_attnum(id, column);

    if (pg_class_aclcheck(id, GetUserId(), ACL_SELECT) != ACLCHECK_OK ||
        check_enable_rls(id, InvalidOid, false) == RLS_ENABLED)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, RelationGetRelationName(source));
    if (source->rd_rel->relkind != RELKIND_RELATION || number <= 0 ||
        (get_atttype(id, number) != type && getBaseType(get_atttype(id, number)) != type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("table %s has no column \"%s\" of type %s", RelationGetRelationName(source),
                       column, format_type_be(type)));

    MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
    Reader *reader = palloc(sizeof *reader);

    *reader = (Reader){id, number,
                       MakeSingleTupleTableSlot(CreateTupleDescCopyConstr(RelationGetDescr(source)),
                                                table_slot_callbacks(source))};
    MemoryContextSwitchTo(caller);
    return reader;
}

static Datum fetch_value(FunctionCallInfo fcinfo, ItemPointer place)
{
    Reader *reader = fcinfo->flinfo->fn_extra;
    bool is_new = reader == NULL || reader->source != PG_GETARG_OID(1);
    Relation source = table_open(PG_GETARG_OID(1), is_new ? AccessShareLock : NoLock);
    Datum value = 0;

    if (is_new)
        reader = fcinfo->flinfo->fn_extra = new_reader(fcinfo, source);
    if (!table_tuple_fetch_row_version(source, place, GetActiveSnapshot(), reader->slot))
        ereport(
            ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("table %s changed while it was being read", RelationGetRelationName(source)));

    Form_pg_attribute column = TupleDescAttr(reader->slot->tts_tupleDescriptor, reader->number - 1);
    Datum stored = slot_getattr(reader->slot, reader->number, &fcinfo->isnull);

    if (!fcinfo->isnull)
        value = column->attlen == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(stored))
                                     : datumCopy(stored, column->attbyval, column->attlen);
    ExecClearTuple(reader->slot);
    table_close(source, NoLock);
    return value;
}

/* See _gkutm_look_up in originals.sql for the arguments. */
SQL_FUNCTION(gkutm_look_up)
{
    for (int arg = 0; arg < 6; arg++)
        if (PG_ARGISNULL(arg))
            PG_RETURN_NULL();

    Entry wanted = {.digest = PG_GETARG_INT64(4), .row_digest = PG_GETARG_INT64(5)};
    Entry *entry = find_entry(directory_for(fcinfo), wanted);

    if (entry == NULL)
        PG_RETURN_NULL();
    return fetch_value(fcinfo, &entry->place);
}
