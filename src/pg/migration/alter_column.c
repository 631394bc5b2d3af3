/*
 * Two changes of a column that a migration needs and ALTER TABLE does not offer. Both change only
 * the catalogs, need the rights of the table's owner, and hold its exclusive lock, as ALTER TABLE
 * would. They apply to one table; the caller repeats them for its children.
 */
#include "pg/migration/origin.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/heap.h"
#include "catalog/indexing.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_type.h"
#include "commands/tablecmds.h"
#include "nodes/nodeFuncs.h"
#include "parser/parser.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

/* A copy of the column's row in pg_attribute. The table is locked from here on. */
static HeapTuple column_to_alter(Oid table_id, const char *name)
{
    gk_lock_own_table(table_id);

    Relation table = table_open(table_id, NoLock);
    HeapTuple row = SearchSysCacheCopyAttName(table_id, name);

    if (table->rd_rel->relkind != RELKIND_RELATION &&
        table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("%s is not a table", RelationGetRelationName(table)));
    if (!HeapTupleIsValid(row) || ((Form_pg_attribute)GETSTRUCT(row))->attnum <= 0)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("column \"%s\" of table %s does not exist", name,
                       RelationGetRelationName(table)));
    CheckTableNotInUse(table, "ALTER TABLE");
    table_close(table, NoLock);
    return row;
}

static void store_column(HeapTuple row)
{
    Relation catalog = table_open(AttributeRelationId, RowExclusiveLock);

    CatalogTupleUpdate(catalog, &row->t_self, row);
    table_close(catalog, RowExclusiveLock);
    CommandCounterIncrement();
}

/*
 * Generated columns
 *
 * PostgreSQL does not change the type of a column from which another is generated, and it cannot
 * make an existing column a generated one. Dropping and adding the generated column would move it
 * to the end of the table. So a migration takes the expression off, and puts it back afterwards.
 */

static void add_generation(Oid table_id, AttrNumber number, const char *expression)
{
    const RawStmt *statement = linitial(raw_parser(expression, RAW_PARSE_PLPGSQL_EXPR));
    List *targets = castNode(SelectStmt, statement->stmt)->targetList;
    RawColumnDefault generation = {.attnum = number, .generated = ATTRIBUTE_GENERATED_STORED};

    if (list_length(targets) != 1)
        ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR), errmsg("expected one expression"));
    generation.raw_default = linitial_node(ResTarget, targets)->val;

    /* This makes the same checks as CREATE TABLE does, and records the dependencies. */
    Relation table = table_open(table_id, NoLock);

    AddRelationNewConstraints(table, list_make1(&generation), NIL, false, true, false, NULL);
    table_close(table, NoLock);
    CommandCounterIncrement();
}

/* Takes a table, a column, and the expression or NULL. The stored values stay as they are. */
SQL_FUNCTION(gkutm_set_generation)
{
    gk_require_arg(fcinfo, 0, "the table");
    gk_require_arg(fcinfo, 1, "the column");

    Oid table = PG_GETARG_OID(0);
    HeapTuple row = column_to_alter(table, NameStr(*PG_GETARG_NAME(1)));
    Form_pg_attribute column = (Form_pg_attribute)GETSTRUCT(row);
    bool removes = PG_ARGISNULL(2);

    if (removes ? column->attgenerated != ATTRIBUTE_GENERATED_STORED
                : column->atthasdef || column->attidentity != '\0')
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("column \"%s\" is not a %s column", NameStr(column->attname),
                       removes ? "stored generated" : "plain"));
    column->attgenerated = removes ? '\0' : ATTRIBUTE_GENERATED_STORED;
    store_column(row);
    if (removes) {
        /* The expression is an internal part of its column, and cannot be dropped as long as it is.
         */
        deleteDependencyRecordsFor(AttrDefaultRelationId, GetAttrDefaultOid(table, column->attnum),
                                   false);
        CommandCounterIncrement();
        RemoveAttrDefault(table, column->attnum, DROP_RESTRICT, true, true);
    } else {
        add_generation(table, column->attnum, TextDatumGetCString(PG_GETARG_DATUM(2)));
    }
    PG_RETURN_VOID();
}

/*
 * Shadow columns
 *
 * The shadow column of an online migration has a domain as its type, so that GIS programs do not
 * see it. At the swap it becomes a geometry with a declared SRID. The stored bytes stay the same,
 * and a validated CHECK has shown that they fit the declaration. But ALTER TABLE cannot know that:
 * it would rewrite the table and its indexes under the lock, which an online migration must avoid.
 */

typedef struct {
    AttrNumber number;
    Oid type;
    int32 typmod;
    bool found;
} Retyping;

static bool is_retyped(const Node *node, const Retyping *retyping)
{
    return IsA(node, Var) && ((const Var *)node)->varattno == retyping->number;
}

/* Gives a tree the form that the parser would give it for a column of the new type. */
static Node *retype_variables(Node *node, void *context)
{
    Retyping *retyping = context;

    if (node == NULL)
        return NULL;
    if (IsA(node, RelabelType) && ((RelabelType *)node)->resulttype == retyping->type &&
        is_retyped((Node *)((RelabelType *)node)->arg, retyping))
        node = (Node *)((RelabelType *)node)->arg;
    if (!is_retyped(node, retyping))
        return expression_tree_mutator(node, retype_variables, retyping);
    ((Var *)node)->vartype = retyping->type;
    ((Var *)node)->vartypmod = retyping->typmod;
    retyping->found = true;
    return node;
}

static void retype_definition(Oid catalog, Oid id, Retyping retyping)
{
    GkDefinition definition = gk_read_definition(catalog, id);

    definition.trees = (List *)retype_variables((Node *)definition.trees, &retyping);
    if (retyping.found)
        gk_store_definition(&definition);
}

/* An index that stores the column's values has their type in its own row of pg_attribute. */
static void retype_index(Oid index, Oid old_type, Retyping retyping)
{
    HeapTuple key = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(index));
    Form_pg_index columns = (Form_pg_index)GETSTRUCT(key);

    for (int i = 0; i < columns->indnatts; i++) {
        HeapTuple row = SearchSysCacheCopyAttNum(index, (AttrNumber)(i + 1));
        Form_pg_attribute column = (Form_pg_attribute)GETSTRUCT(row);

        if (columns->indkey.values[i] == retyping.number && column->atttypid == old_type) {
            column->atttypid = retyping.type;
            column->atttypmod = retyping.typmod;
            store_column(row);
        }
    }
    retype_definition(RelationRelationId, index, retyping);
}

static void retype_dependency(Oid table, AttrNumber number, Oid old_type, Oid new_type)
{
    Relation catalog = table_open(DependRelationId, RowExclusiveLock);
    ScanKeyData keys[3];
    HeapTuple row;

    ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(RelationRelationId));
    ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(table));
    ScanKeyInit(&keys[2], Anum_pg_depend_objsubid, BTEqualStrategyNumber, F_INT4EQ,
                Int32GetDatum(number));

    SysScanDesc scan = systable_beginscan(catalog, DependDependerIndexId, true, NULL, 3, keys);

    while (HeapTupleIsValid(row = systable_getnext(scan))) {
        HeapTuple copy = heap_copytuple(row);
        Form_pg_depend dependency = (Form_pg_depend)GETSTRUCT(copy);

        if (dependency->refclassid == TypeRelationId && dependency->refobjid == old_type) {
            dependency->refobjid = new_type;
            CatalogTupleUpdate(catalog, &copy->t_self, copy);
        }
    }
    systable_endscan(scan);
    table_close(catalog, RowExclusiveLock);
}

/*
 * Takes a table, a column of a domain over geometry, and a type modifier. Nothing but indexes and
 * CHECK constraints may use the column; the swap has refused or dropped everything else.
 */
SQL_FUNCTION(gkutm_reveal_column)
{
    Oid table_id = PG_GETARG_OID(0);
    HeapTuple row = column_to_alter(table_id, NameStr(*PG_GETARG_NAME(1)));
    Form_pg_attribute column = (Form_pg_attribute)GETSTRUCT(row);
    Oid old_type = column->atttypid;
    Retyping retyping = {column->attnum, gk_new_tracer(NULL, 0, table_id).geometry_type,
                         PG_GETARG_INT32(2), false};
    ListCell *cell;

    if (old_type == retyping.type || getBaseType(old_type) != retyping.type)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" is not a hidden geometry", NameStr(column->attname)));

    Relation table = table_open(table_id, NoLock);
    List *indexes = RelationGetIndexList(table);
    const TupleConstr *constraints = RelationGetDescr(table)->constr;
    List *checks = NIL;

    for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
        checks = lappend_oid(
            checks, get_relation_constraint_oid(table_id, constraints->check[i].ccname, false));
    table_close(table, NoLock);

    column->atttypid = retyping.type;
    column->atttypmod = retyping.typmod;
    store_column(row);
    RemoveStatistics(table_id, column->attnum); /* they hold values of the old type */
    retype_dependency(table_id, column->attnum, old_type, retyping.type);
    foreach (cell, indexes)
        retype_index(lfirst_oid(cell), old_type, retyping);
    foreach (cell, checks)
        retype_definition(ConstraintRelationId, lfirst_oid(cell), retyping);
    PG_RETURN_VOID();
}
