/*
 * Finds two uses of a table that pg_depend does not record, and that a change of its columns
 * affects: taking its whole row, as to_jsonb(t) does, and naming its columns by their position, as
 * FROM t AS alias (a, b) does.
 */
#include "pg/migration/definition.h"

#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

typedef struct {
    Oid table, row_type;
    bool whole_row, by_position;
} Usage;

static bool find_usage(Node *node, void *context)
{
    Usage *usage = context;

    if (node == NULL)
        return false;
    if (IsA(node, Query))
        return query_tree_walker((Query *)node, find_usage, usage,
                                 GK_WALK_FLAGS | QTW_EXAMINE_RTES_BEFORE);
    if (IsA(node, RangeTblEntry)) {
        const RangeTblEntry *source = (RangeTblEntry *)node;

        if (source->rtekind == RTE_RELATION && source->relid == usage->table &&
            source->alias != NULL && source->alias->colnames != NIL)
            usage->by_position = true;
        return false;
    }
    if (IsA(node, Var) && ((Var *)node)->varattno == 0 && ((Var *)node)->vartype == usage->row_type)
        usage->whole_row = true;
    return expression_tree_walker(node, find_usage, usage);
}

/* Takes the catalog and the OID of an object, and a table. */
SQL_FUNCTION(gkutm_row_usage)
{
    Usage usage = {.table = PG_GETARG_OID(2), .row_type = get_rel_type_id(PG_GETARG_OID(2))};

    find_usage((Node *)gk_read_definition(PG_GETARG_OID(0), PG_GETARG_OID(1)).trees, &usage);
    return gk_row_result(
        fcinfo, (Datum[]){BoolGetDatum(usage.whole_row), BoolGetDatum(usage.by_position)}, NULL);
}
