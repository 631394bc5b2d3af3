/*
 * Reads and writes the expression trees that the catalogs store. One table says where each kind of
 * object keeps them, so the code that examines a definition need not know the kinds.
 */
#include "pg/migration/definition.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "rewrite/rewriteSupport.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/resowner.h"
#include "utils/syscache.h"

#define MAX_TREES 2

typedef struct GkCatalog {
    Oid id;
    Oid index;               /* on its first column, which is the key */
    AttrNumber table_column; /* 0 if the object belongs to no table */
    int tree_columns[MAX_TREES];
} GkCatalog;

/* clang-format off */
static const GkCatalog catalogs[] = {
    {RewriteRelationId, RewriteOidIndexId, Anum_pg_rewrite_ev_class,
     {Anum_pg_rewrite_ev_action, Anum_pg_rewrite_ev_qual}},
    {IndexRelationId, IndexRelidIndexId, Anum_pg_index_indrelid,
     {Anum_pg_index_indexprs, Anum_pg_index_indpred}},
    {PolicyRelationId, PolicyOidIndexId, Anum_pg_policy_polrelid,
     {Anum_pg_policy_polqual, Anum_pg_policy_polwithcheck}},
    {ConstraintRelationId, ConstraintOidIndexId, Anum_pg_constraint_conrelid,
     {Anum_pg_constraint_conbin}},
    {TriggerRelationId, TriggerOidIndexId, Anum_pg_trigger_tgrelid,
     {Anum_pg_trigger_tgqual}},
    {AttrDefaultRelationId, AttrDefaultOidIndexId, Anum_pg_attrdef_adrelid,
     {Anum_pg_attrdef_adbin}},
    {StatisticExtRelationId, StatisticExtOidIndexId, Anum_pg_statistic_ext_stxrelid,
     {Anum_pg_statistic_ext_stxexprs}},
    {ProcedureRelationId, ProcedureOidIndexId, 0,
     {Anum_pg_proc_prosqlbody}},
};
/* clang-format on */

/* A view is defined by its rule, and an index by its row in pg_index. */
static void locate(Oid catalog, Oid id, GkDefinition *definition)
{
    definition->key = id;
    if (catalog == RelationRelationId) {
        Oid rule = get_rewrite_oid(id, ViewSelectRuleName, true);

        catalog = OidIsValid(rule) ? RewriteRelationId : IndexRelationId;
        definition->key = OidIsValid(rule) ? rule : id;
    }
    for (size_t i = 0; i < lengthof(catalogs); i++)
        if (catalogs[i].id == catalog)
            definition->catalog = &catalogs[i];
}

/* A copy of the object's row, or NULL. */
static HeapTuple fetch_row(Relation catalog, const GkDefinition *definition)
{
    ScanKeyData key;

    ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(definition->key));

    SysScanDesc scan = systable_beginscan(catalog, definition->catalog->index, true, NULL, 1, &key);
    HeapTuple row = heap_copytuple(systable_getnext(scan));

    systable_endscan(scan);
    return row;
}

GkDefinition gk_read_definition(Oid catalog_id, Oid id)
{
    GkDefinition definition = {0};
    bool null;

    locate(catalog_id, id, &definition);
    if (definition.catalog == NULL)
        return definition;

    const GkCatalog *layout = definition.catalog;
    Relation catalog = table_open(layout->id, AccessShareLock);
    TupleDesc columns = RelationGetDescr(catalog);
    HeapTuple row = fetch_row(catalog, &definition);

    if (row != NULL && layout->table_column != 0)
        definition.table =
            DatumGetObjectId(heap_getattr(row, layout->table_column, columns, &null));
    if (row != NULL && layout->id == AttrDefaultRelationId)
        definition.column = ((Form_pg_attrdef)GETSTRUCT(row))->adnum;
    for (int i = 0; row != NULL && i < MAX_TREES && layout->tree_columns[i] != 0; i++) {
        Datum tree = heap_getattr(row, layout->tree_columns[i], columns, &null);

        definition.trees =
            lappend(definition.trees, null ? NULL : stringToNode(TextDatumGetCString(tree)));
    }
    table_close(catalog, AccessShareLock);
    return definition;
}

void gk_lock_own_table(Oid table)
{
    HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(table));

    if (!HeapTupleIsValid(row))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", table));

    Form_pg_class class = (Form_pg_class)GETSTRUCT(row);

    if (!has_privs_of_role(GetUserId(), class->relowner))
        aclcheck_error(ACLCHECK_NOT_OWNER, get_relkind_objtype(class->relkind),
                       NameStr(class->relname));
    ReleaseSysCache(row);
    LockRelationOid(table, AccessExclusiveLock);
}

static void write_trees(const GkDefinition *definition)
{
    int columns[MAX_TREES];
    Datum values[MAX_TREES];
    bool nulls[MAX_TREES] = {0};
    int count = 0;

    for (int i = 0; i < list_length(definition->trees); i++) {
        Node *tree = list_nth(definition->trees, i);

        if (tree != NULL) {
            columns[count] = definition->catalog->tree_columns[i];
            values[count++] = CStringGetTextDatum(nodeToString(tree));
        }
    }

    Relation catalog = table_open(definition->catalog->id, RowExclusiveLock);
    HeapTuple row = fetch_row(catalog, definition);

    if (row == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("object %u was dropped by another session", definition->key));
    row = heap_modify_tuple_by_cols(row, RelationGetDescr(catalog), count, columns, values, nulls);
    CatalogTupleUpdate(catalog, &row->t_self, row);
    table_close(catalog, RowExclusiveLock);
    CacheInvalidateRelcacheByRelid(definition->table);
    CommandCounterIncrement();
}

void gk_store_definition(const GkDefinition *definition)
{
    gk_lock_own_table(definition->table);
    write_trees(definition);
}

static char *print_stored_definition(Oid catalog, Oid id, MemoryContext result_context)
{
    const char *schema = quote_identifier(get_namespace_name(gk_extension_schema("gkutm")));

    SPI_connect();
    if (SPI_execute_with_args(
            psprintf("SELECT definition FROM %s._gkutm_describe_dependent($1, $2)", schema), 2,
            (Oid[]){REGCLASSOID, OIDOID},
            (Datum[]){ObjectIdGetDatum(catalog), ObjectIdGetDatum(id)}, NULL, false,
            1) != SPI_OK_SELECT)
        elog(ERROR, "could not print the definition of object %u", id);

    const char *printed = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
    char *result = MemoryContextStrdup(result_context, printed == NULL ? "" : printed);

    SPI_finish();
    return result;
}

Datum gk_print_definition(const GkDefinition *definition, Oid catalog, Oid id)
{
    MemoryContext caller = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    char *volatile printed = NULL;
    ErrorData *volatile failure = NULL;

    BeginInternalSubTransaction(NULL);
    PG_TRY();
    {
        write_trees(definition);
        printed = print_stored_definition(catalog, id, caller);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(caller);
        failure = CopyErrorData();
        FlushErrorState();
    }
    PG_END_TRY();
    RollbackAndReleaseCurrentSubTransaction();
    MemoryContextSwitchTo(caller);
    CurrentResourceOwner = owner;
    if (failure != NULL)
        ReThrowError(failure);
    return CStringGetTextDatum(printed);
}
