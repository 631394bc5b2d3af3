/*
 * The trigger that keeps the shadow columns of an online migration current.
 *
 * Its argument names a constraint CHECK (_gkutm_same(shadow, expression) AND ...), and it assigns
 * each expression to its column. So the two cannot disagree, and the server keeps both right when
 * a table or a column is renamed, or a partition has its columns in another order.
 */
#include "pg/call.h"

#include "access/htup_details.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#define MAX_SHADOWS 3

typedef struct {
    int count;
    int columns[MAX_SHADOWS];
    ExprState *expressions[MAX_SHADOWS];
} Shadows;

static void refuse(Relation table, const char *constraint)
{
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("online migration of \"%s\" is damaged", RelationGetRelationName(table)),
            errdetail("Constraint \"%s\" is missing or was changed.", constraint),
            errhint("Call gkutm_abandon, and start again."));
}

static List *terms_of(Relation table, const char *constraint)
{
    const TupleConstr *constraints = RelationGetDescr(table)->constr;

    for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
        if (strcmp(constraints->check[i].ccname, constraint) == 0)
            return make_ands_implicit(stringToNode(constraints->check[i].ccbin));
    return NIL;
}

static bool add_shadow(Shadows *shadows, const FuncExpr *term)
{
    if (shadows->count == MAX_SHADOWS || !IsA(term, FuncExpr) || list_length(term->args) != 2)
        return false;

    /* The shadow of a geometry has a domain as its type, and is cast to geometry. */
    Expr *shadow = linitial(term->args);
    const Var *column = (Var *)(IsA(shadow, RelabelType) ? ((RelabelType *)shadow)->arg : shadow);
    Node *value = lsecond(term->args);
    if (!IsA(column, Var) || column->varattno <= 0 ||
        getBaseType(column->vartype) != exprType(value))
        return false;
    shadows->columns[shadows->count] = column->varattno;
    shadows->expressions[shadows->count++] = ExecInitExpr(expression_planner((Expr *)value), NULL);
    return true;
}

static Shadows *find_shadows(Relation table, const char *constraint, MemoryContext context)
{
    MemoryContext caller = MemoryContextSwitchTo(context);
    Shadows *shadows = palloc0(sizeof *shadows);
    List *terms = terms_of(table, constraint);

    if (terms == NIL)
        refuse(table, constraint);
    for (int i = 0; i < list_length(terms); i++)
        if (!add_shadow(shadows, list_nth(terms, i)))
            refuse(table, constraint);
    MemoryContextSwitchTo(caller);
    return shadows;
}

SQL_FUNCTION(gkutm_fill_shadows)
{
    const TriggerData *call = (TriggerData *)fcinfo->context;
    FmgrInfo *function = fcinfo->flinfo;

    if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_BEFORE(call->tg_event) ||
        !TRIGGER_FIRED_FOR_ROW(call->tg_event) || TRIGGER_FIRED_BY_DELETE(call->tg_event) ||
        call->tg_trigger->tgnargs != 1)
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("function must be fired before insert or update, for each row, "
                       "with one argument"));
    if (function->fn_extra == NULL)
        function->fn_extra =
            find_shadows(call->tg_relation, call->tg_trigger->tgargs[0], function->fn_mcxt);

    Shadows *shadows = function->fn_extra;
    bool update = TRIGGER_FIRED_BY_UPDATE(call->tg_event);
    /* The current memory context lasts for this row only. */
    ExprContext row = {.type = T_ExprContext,
                       .ecxt_scantuple = update ? call->tg_newslot : call->tg_trigslot,
                       .ecxt_per_query_memory = function->fn_mcxt,
                       .ecxt_per_tuple_memory = CurrentMemoryContext};
    Datum values[MAX_SHADOWS];
    bool nulls[MAX_SHADOWS];

    for (int i = 0; i < shadows->count; i++)
        values[i] = ExecEvalExpr(shadows->expressions[i], &row, &nulls[i]);
    return PointerGetDatum(heap_modify_tuple_by_cols(
        update ? call->tg_newtuple : call->tg_trigtuple, RelationGetDescr(call->tg_relation),
        shadows->count, shadows->columns, values, nulls));
}
