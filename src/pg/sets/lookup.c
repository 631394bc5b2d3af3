/*
 * Finds sets by name, for the type's input function and for the cast from text.
 *
 * A join can name another set in every row, so the cast keeps a cache of names. That cache is valid
 * for one snapshot, and is emptied when the table changes.
 */
#include "pg/sets/lookup.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "commands/trigger.h"
#include "common/hashfn.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/plancache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "formats/params/params.h"
#include "pg/sets/row.h"

#define NAME_COLUMN 1
#define DATUM_COLUMN 2

/* With its slots and its context's slack, the cache of names stays below 6 MB. */
#define NAME_SLOTS 32768
#define NAME_CACHE_BYTES (5 << 20)

typedef struct {
    Relation table;
    SysScanDesc scan;
} SetScan;

typedef struct {
    GkSetHint hint;
    size_t name_length;
    char name[FLEXIBLE_ARRAY_MEMBER];
} NamedSet;

GkSetHint *gk_announced_set;

static Oid watched_table = InvalidOid;
static uint32 changes;

static struct {
    MemoryContext context;
    NamedSet **slots; /* NULL while the cache is not in use */
    size_t count;
    GkMoment moment;
} names;

static void on_relation_change(Datum unused, Oid table)
{
    if (OidIsValid(table) && table != watched_table)
        return;
    changes++;
    /* A plan holds the values that a name had when its statement was parsed. */
    if (OidIsValid(table))
        ResetPlanCache();
}

void gk_watch_sets(void)
{
    CacheRegisterRelcacheCallback(on_relation_change, (Datum)0);
}

SQL_FUNCTION(gkutm_sets_changed)
{
    if (!CALLED_AS_TRIGGER(fcinfo))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("must be called as a trigger"));
    CacheInvalidateRelcache(((TriggerData *)fcinfo->context)->tg_relation);
    return PointerGetDatum(NULL);
}

/*
 * Scans the set of that name, or all sets in the order of their names if `name` is NULL. Without a
 * snapshot it sees the latest rows.
 */
static SetScan begin_scan(Snapshot snapshot, const char *name)
{
    watched_table = gk_own_table("gkutm_parameter_sets");

    Relation table = table_open(watched_table, AccessShareLock);
    Oid index = gk_own_table("gkutm_parameter_sets_pkey");
    ScanKeyData key;

    /* The index is sorted by the column's collation. A key of any other would miss rows. */
    if (name != NULL)
        ScanKeyEntryInitialize(
            &key, 0, NAME_COLUMN, BTEqualStrategyNumber, InvalidOid,
            TupleDescAttr(RelationGetDescr(table), NAME_COLUMN - 1)->attcollation, F_TEXTEQ,
            CStringGetTextDatum(name));
    return (SetScan){table, systable_beginscan(table, index, true, snapshot, name != NULL, &key)};
}

static bool next_set(const SetScan *scan, GkParams *params)
{
    HeapTuple row = systable_getnext(scan->scan);

    if (row != NULL)
        *params = gk_params_of_row(row, RelationGetDescr(scan->table));
    return row != NULL;
}

static void end_scan(const SetScan *scan)
{
    systable_endscan(scan->scan);
    table_close(scan->table, AccessShareLock);
}

static struct varlena *read_set(const char *name, Snapshot snapshot)
{
    SetScan scan = begin_scan(snapshot, name);
    GkParams params;
    double omitted_m = gk_omitted_set_offset_m(name);

    if (!next_set(&scan, &params))
        ereport(
            ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("parameter set \"%s\" does not exist", name),
            omitted_m > 0
                ? errdetail("gkutm leaves this record of the EPSG registry out, because it lands "
                            "%.0f m from the other sets of its datum.",
                            omitted_m)
                : 0,
            errhint("The table gkutm_parameter_sets lists the sets."));
    end_scan(&scan);
    return gk_params_datum(&params);
}

struct varlena *gk_latest_set(const char *name)
{
    return read_set(name, NULL);
}

/* No name has a "=", and every text form has one. */
struct varlena *gk_set_of_text(const char *text)
{
    return strchr(text, '=') == NULL ? gk_latest_set(text) : gk_parse_params(text);
}

/* Reading a whole row takes far longer than this. */
static bool is_on_datum(const SetScan *scan, HeapTuple row, int datum)
{
    bool null;
    Datum key = heap_getattr(row, DATUM_COLUMN, RelationGetDescr(scan->table), &null);

    return datum == GK_NO_DATUM || null ||
           gk_field_choice(gk_field_named("source_datum"), TextDatumGetCString(key)) == datum;
}

List *gk_sets_of(int datum)
{
    SetScan scan = begin_scan(ActiveSnapshotSet() ? GetActiveSnapshot() : NULL, NULL);
    List *sets = NIL;

    for (HeapTuple row; (row = systable_getnext(scan.scan)) != NULL;) {
        if (!is_on_datum(&scan, row, datum))
            continue;

        GkParams params = gk_params_of_row(row, RelationGetDescr(scan.table));
        if (gk_params_complete(&params).message == NULL)
            sets = lappend(sets, memcpy(palloc(sizeof params), &params, sizeof params));
    }
    end_scan(&scan);
    return sets;
}

GkMoment gk_moment(void)
{
    Snapshot snapshot = ActiveSnapshotSet() ? GetActiveSnapshot() : GetTransactionSnapshot();

    return (GkMoment){snapshot->xmin,    snapshot->xmax,   snapshot->xcnt,
                      snapshot->subxcnt, snapshot->curcid, changes};
}

static void start_names(const GkMoment *moment)
{
    names.slots = NULL;
    gk_announced_set = NULL;
    if (names.context == NULL)
        names.context = AllocSetContextCreate(TopMemoryContext, "gkutm names", 0, 8192, 262144);
    MemoryContextReset(names.context);
    names.slots = MemoryContextAllocZero(names.context, NAME_SLOTS * sizeof(NamedSet *));
    names.count = 0;
    names.moment = *moment;
}

static NamedSet **name_slot(const char *name, size_t length)
{
    size_t i = hash_bytes((const unsigned char *)name, (int)length) % NAME_SLOTS;

    /* The set follows its name. */
    for (size_t at = 0; at < 320; at += 64)
        __builtin_prefetch((const void *)((uintptr_t)names.slots[i] + at));

    while (names.slots[i] != NULL && (names.slots[i]->name_length != length ||
                                      memcmp(names.slots[i]->name, name, length) != 0))
        i = (i + 1) % NAME_SLOTS;
    return &names.slots[i];
}

/* A full cache keeps what it has: emptying it would help no row of a join in random order. */
static void remember(NamedSet **slot, const char *name, size_t length, const struct varlena *set)
{
    if (names.count >= NAME_SLOTS / 2 ||
        MemoryContextMemAllocated(names.context, false) > NAME_CACHE_BYTES)
        return;

    size_t set_at = MAXALIGN(offsetof(NamedSet, name) + length);
    NamedSet *entry = MemoryContextAlloc(names.context, set_at + VARSIZE(set));

    entry->hint = (GkSetHint){.params = memcpy((char *)entry + set_at, set, VARSIZE(set))};
    entry->name_length = length;
    memcpy(entry->name, name, length);
    *slot = entry;
    names.count++;
}

/* A prefetch never faults, so it does no harm if the cache has been replaced meanwhile. */
static inline void announce(GkSetHint *hint)
{
    gk_announced_set = hint;
    if (hint->set == NULL)
        return;
    __builtin_prefetch(hint->set);
    for (uintptr_t at = hint->prefetch_from; at < hint->prefetch_to; at += 64)
        __builtin_prefetch((const void *)at);
}

/* The cast from text. It is stable: it sees the table as its statement does. */
SQL_FUNCTION(gkutm_lookup)
{
    const text *argument = PG_GETARG_TEXT_PP(0);
    const char *name = VARDATA_ANY(argument);
    size_t length = VARSIZE_ANY_EXHDR(argument);

    if (memchr(name, '=', length) != NULL || !ActiveSnapshotSet())
        PG_RETURN_POINTER(gk_set_of_text(text_to_cstring(argument)));

    Snapshot snapshot = GetActiveSnapshot();
    GkMoment now = gk_moment();
    if (names.slots == NULL || memcmp(&names.moment, &now, sizeof now) != 0)
        start_names(&now);

    NamedSet **slot = name_slot(name, length);
    if (*slot != NULL) {
        const struct varlena *known = (*slot)->hint.params;

        announce(&(*slot)->hint);
        PG_RETURN_POINTER(memcpy(palloc(VARSIZE(known)), known, VARSIZE(known)));
    }

    struct varlena *set = read_set(text_to_cstring(argument), snapshot);
    remember(slot, name, length, set);
    PG_RETURN_POINTER(set);
}
