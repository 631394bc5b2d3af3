/*
 * The condition of gkutm_declare_srid is the one piece of SQL that users hand to a migration. The
 * server's own parser reads it, as it reads a CHECK, and prints it again. Only that printed form
 * goes into a statement, so a condition can be nothing but one expression on the columns of its
 * table.
 */
#include "pg/call.h"

#include "access/table.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parse_relation.h"
#include "parser/parser.h"
#include "utils/array.h"
#include "utils/guc.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"

/* The names that the columns had when the condition was written, and those that they have now. */
typedef struct {
    Datum *former, *current;
    int count;
    bool *dropped;
} Names;

static Node *follow_rename(ParseState *state, ColumnRef *reference)
{
    const Names *names = state->p_ref_hook_state;
    String *name = llast(reference->fields);

    for (int i = 0; IsA(name, String) && i < names->count; i++) {
        if (strcmp(name->sval, TextDatumGetCString(names->former[i])) != 0)
            continue;
        if (names->dropped[i])
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                    errmsg("column \"%s\" was dropped", name->sval));
        name->sval = TextDatumGetCString(names->current[i]);
        break;
    }
    return NULL;
}

static Names names_arg(FunctionCallInfo fcinfo, int arg)
{
    Names names;
    int current_count;
    ArrayType *former = PG_GETARG_ARRAYTYPE_P(arg), *current = PG_GETARG_ARRAYTYPE_P(arg + 1);

    deconstruct_array(former, ARR_ELEMTYPE(former), -1, false, TYPALIGN_INT, &names.former, NULL,
                      &names.count);
    deconstruct_array(current, ARR_ELEMTYPE(current), -1, false, TYPALIGN_INT, &names.current,
                      &names.dropped, &current_count);
    names.count = Min(names.count, current_count);
    return names;
}

static Node *one_expression(const char *condition)
{
    const RawStmt *statement = linitial(raw_parser(condition, RAW_PARSE_PLPGSQL_EXPR));
    const SelectStmt *select = castNode(SelectStmt, statement->stmt);
    SelectStmt *bare = makeNode(SelectStmt);

    bare->targetList = select->targetList;
    if (list_length(select->targetList) != 1 || !equal(select, bare) ||
        linitial_node(ResTarget, select->targetList)->name != NULL)
        ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR),
                errmsg("the condition must be one expression"),
                errhint("Write what would follow WHERE, as in name = 'srid'."));
    return linitial_node(ResTarget, select->targetList)->val;
}

/* Takes a table, a condition, the former and current names of its columns, and a search path. */
SQL_FUNCTION(gkutm_condition)
{
    Relation table = table_open(PG_GETARG_OID(0), AccessShareLock);
    Names names = names_arg(fcinfo, 2);
    ParseState *state = make_parsestate(NULL);

    state->p_sourcetext = TextDatumGetCString(PG_GETARG_DATUM(1));
    state->p_pre_columnref_hook = follow_rename;
    state->p_ref_hook_state = &names;
    addNSItemToQuery(
        state, addRangeTableEntryForRelation(state, table, AccessShareLock, NULL, false, true),
        false, true, true);

    int level = NewGUCNestLevel();

    set_config_option("search_path", TextDatumGetCString(PG_GETARG_DATUM(4)), PGC_USERSET,
                      PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);

    Node *condition =
        transformExpr(state, one_expression(state->p_sourcetext), EXPR_KIND_CHECK_CONSTRAINT);

    condition = coerce_to_boolean(state, condition, "the condition");
    assign_expr_collations(state, condition);
    AtEOXact_GUC(true, level);
    if (contain_volatile_functions(condition))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the condition must not call a volatile function"));

    char *printed = deparse_expression(
        condition, deparse_context_for(RelationGetRelationName(table), RelationGetRelid(table)),
        false, false);

    table_close(table, NoLock);
    PG_RETURN_TEXT_P(cstring_to_text(printed));
}
