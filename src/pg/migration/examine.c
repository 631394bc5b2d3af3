/*
 * Examines the definition of an object that depends on converted columns: which of its SRIDs must
 * change with them, and what ties it to the old system so that it cannot be carried over.
 *
 * It walks the server's own expression trees. Their text would not tell an SRID from another
 * number, nor show where a value comes from. "Old" and "new" follow the direction of the work: for
 * a revert, the old system is UTM.
 */
#include "pg/migration/origin.h"

#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "nodes/execnodes.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/typcache.h"

/* A smaller constant beside a geometry may be a distance, as in ST_Buffer(geom, 200000). */
#define LARGEST_DISTANCE_M 1e6

/* PostGIS keeps the SRID in these bits of a geometry's type modifier. */
#define TYPMOD_SRID_SHIFT 8
#define TYPMOD_SRID_MASK 0x1FFFFF

/* Among the new SRIDs: the column had several, so there is none to go back to. */
#define SEVERAL_SRIDS (-1)

typedef struct {
    const int32 *values;
    int count;
} Integers;

/* A place in a definition that holds an SRID. */
typedef struct {
    Datum *number; /* the SRID itself, or a type modifier */
    bool is_typmod;
    int srid;
    int new_srid; /* equal to srid if it stays */
} Site;

typedef struct {
    GkTracer tracer;
    const GkScope *scope;
    Integers old_srids;
    Integers new_srids; /* one for each converted column */
    bool backward;
    bool is_check;
    List *sites;
    const char *obstacle; /* the first one found */
    double coordinate;    /* a constant that is compared or combined with converted positions */
    int other_srid;       /* an old SRID on values that are not converted */
    int unknown_srid;     /* neither old nor new, on converted values; it may be a private one */
} Examination;

static Integers integers_arg(FunctionCallInfo fcinfo, int arg)
{
    ArrayType *array = PG_GETARG_ARRAYTYPE_P(arg);

    if (array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("a list of SRIDs must not contain nulls"));
    return (Integers){(int32 *)ARR_DATA_PTR(array),
                      ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array))};
}

static bool is_old(const Examination *exam, int srid)
{
    for (int i = 0; i < exam->old_srids.count; i++)
        if (exam->old_srids.values[i] == srid)
            return true;
    return false;
}

static void object(Examination *exam, const char *obstacle)
{
    if (exam->obstacle == NULL)
        exam->obstacle = obstacle;
}

/* What users call the system that is being left. */
static const char *age(const Examination *exam)
{
    return exam->backward ? "new" : "old";
}

static void object_to_srid(Examination *exam, int srid)
{
    object(exam, psprintf("It holds the %s SRID %d.", age(exam), srid));
}

static void object_to_geometry(Examination *exam)
{
    object(exam, psprintf("It holds a geometry in the %s system.", age(exam)));
}

static GkOrigin origin_of(Examination *exam, void *expression)
{
    return gk_origin(&exam->tracer, exam->scope, expression);
}

/* The node as a constant of type integer, or NULL. */
static Const *integer_constant(Node *node)
{
    if (IsA(node, NamedArgExpr))
        node = (Node *)((NamedArgExpr *)node)->arg;
    node = strip_implicit_coercions(node);

    Const *constant = (Const *)node;
    return IsA(node, Const) && constant->consttype == INT4OID && !constant->constisnull ? constant
                                                                                        : NULL;
}

/* SRIDs */

/* Decides what becomes of an SRID that labels a value of this origin. */
static void add_site(Examination *exam, Datum *number, bool is_typmod, GkOrigin origin)
{
    int value = DatumGetInt32(*number);
    int srid = is_typmod ? value >> TYPMOD_SRID_SHIFT & TYPMOD_SRID_MASK : value;
    Site site = {number, is_typmod, srid, srid};

    if (!is_old(exam, srid)) {
        if (srid != 0 && origin.converted != 0 &&
            srid != exam->new_srids.values[origin.converted - 1])
            exam->unknown_srid = srid;
        /* The revert must tell the SRIDs that changed from those that were new all along. */
        if (exam->backward || exam->new_srids.count == 0 || srid != exam->new_srids.values[0])
            return;
    } else if (origin.converted != 0) {
        site.new_srid = exam->new_srids.values[origin.converted - 1];
    } else if (!origin.other_data && !origin.literal && exam->new_srids.count > 0) {
        site.new_srid = exam->new_srids.values[0]; /* NULL::geometry(Point, 6316) in a UNION */
    } else {
        if (origin.other_data)
            exam->other_srid = srid;
        else
            object_to_geometry(exam);
        if (!exam->backward)
            return;
    }
    exam->sites = lappend(exam->sites, memcpy(palloc(sizeof site), &site, sizeof site));
}

static Const *srid_argument(const FuncExpr *call)
{
    Const *last = NULL;
    ListCell *cell;

    foreach (cell, call->args) {
        Const *constant = integer_constant(lfirst(cell));

        if (constant != NULL && exprType(lfirst(cell)) == INT4OID)
            last = constant;
    }
    return last;
}

static GkOrigin origin_without(Examination *exam, List *arguments, const Const *srid)
{
    List *others = NIL;
    ListCell *cell;

    foreach (cell, arguments)
        if (integer_constant(lfirst(cell)) != srid)
            others = lappend(others, lfirst(cell));
    return origin_of(exam, others);
}

/* The SRID that a reprojection aims at says nothing of where the result is used. */
static void examine_reprojection(Examination *exam, FuncExpr *call)
{
    Const *target = srid_argument(call);

    /* ST_Transform(geom, from_proj, ...) and a pipeline ignore the SRID of the geometry. */
    if (list_length(call->args) > 2 && exprType(lsecond(call->args)) == TEXTOID &&
        origin_of(exam, linitial(call->args)).converted != 0)
        object(exam, psprintf("It gives the %s system to PROJ as a text.", age(exam)));
    if (target == NULL || !is_old(exam, DatumGetInt32(target->constvalue)))
        return;
    if (!exam->backward || origin_without(exam, call->args, target).converted == 0)
        object_to_srid(exam, DatumGetInt32(target->constvalue));
}

/* The origin of the geometry in ST_SRID(geometry); none for any other expression. */
static GkOrigin origin_of_srid(Examination *exam, Node *node)
{
    if (node == NULL || !IsA(node, FuncExpr) ||
        gk_function_role(&exam->tracer, ((FuncExpr *)node)->funcid) != GK_GIVES_SRID)
        return (GkOrigin){0};
    return origin_of(exam, ((FuncExpr *)node)->args);
}

static bool object_to_old_srids(Node *node, void *context)
{
    if (node == NULL)
        return false;

    Const *constant = IsA(node, Const) ? integer_constant(node) : NULL;

    if (constant != NULL && is_old(context, DatumGetInt32(constant->constvalue)))
        object_to_srid(context, DatumGetInt32(constant->constvalue));
    return expression_tree_walker(node, object_to_old_srids, context);
}

/* An SRID that is computed, as in coalesce(srid, 6316), cannot simply be replaced. */
static void examine_computed_srid(Examination *exam, const FuncExpr *call)
{
    ListCell *cell;

    foreach (cell, call->args)
        if (exprType(lfirst(cell)) == INT4OID)
            object_to_old_srids(lfirst(cell), exam);
}

/* Nor can one in a text, as in 'SRID=6316;' || ST_AsText(geom). */
static void examine_text(Examination *exam, const Const *constant)
{
    if (constant->consttype != TEXTOID || constant->constisnull)
        return;

    const char *string = TextDatumGetCString(constant->constvalue);

    if (pg_strncasecmp(string, "SRID=", 5) == 0 || pg_strncasecmp(string, "EPSG:", 5) == 0) {
        int srid = (int)strtol(string + 5, NULL, 10);

        if (is_old(exam, srid))
            object_to_srid(exam, srid);
    }
}

/*
 * A CHECK that demands one SRID demands the new one. Any other test of an SRID may tell the zones
 * apart, and there is only one zone afterwards.
 */
static void examine_srid_test(Examination *exam, List *operands, bool is_equality)
{
    for (int side = 0; side < 2 && list_length(operands) == 2; side++) {
        GkOrigin origin = origin_of_srid(exam, list_nth(operands, side));
        Node *other = list_nth(operands, 1 - side);
        Const *srid = integer_constant(other);

        if (origin.converted != 0 && exam->is_check && is_equality && srid != NULL)
            add_site(exam, &srid->constvalue, false, origin);
        else if (origin.converted != 0)
            object_to_old_srids(other, exam);
    }
}

/* A domain is shared with other objects, so its SRID cannot change with this one. */
static void examine_domain(Examination *exam, const CoerceToDomain *cast)
{
    int32 typmod = -1;
    DomainConstraintRef *constraints =
        palloc(sizeof *constraints); /* the server keeps its address */
    ListCell *cell;

    if (getBaseTypeAndTypmod(cast->resulttype, &typmod) != exam->tracer.geometry_type ||
        origin_of(exam, cast->arg).converted == 0)
        return;
    if (typmod >= 0 && is_old(exam, typmod >> TYPMOD_SRID_SHIFT & TYPMOD_SRID_MASK))
        object(exam, psprintf("It casts to domain %s, which has the %s SRID.",
                              format_type_be(cast->resulttype), age(exam)));
    InitDomainConstraintRef(cast->resulttype, constraints, CurrentMemoryContext, false);
    foreach (cell, constraints->constraints)
        object_to_old_srids((Node *)((DomainConstraintState *)lfirst(cell))->check_expr, exam);
}

/* Coordinates */

/*
 * Notes a constant coordinate among operands of which one carries converted positions. Like meets
 * like: numbers meet numbers, and geometries meet geometries. Text and JSON can hold anything.
 */
static void examine_operands(Examination *exam, List *operands, bool numbers_meet_geometries)
{
    bool converted_number = false, converted_geometry = false;
    double number = 0, geometry = 0;
    ListCell *cell;

    foreach (cell, operands) {
        Node *operand = lfirst(cell);
        Oid type = exprType(operand);
        Oid element = OidIsValid(get_element_type(type)) ? get_element_type(type) : type;
        bool spatial = gk_is_spatial(&exam->tracer, element);

        if (!spatial && !gk_is_number(element))
            continue;

        GkOrigin origin = origin_of(exam, operand);

        if (origin.converted != 0)
            *(spatial ? &converted_geometry : &converted_number) = true;
        else if (origin.coordinate != 0)
            *(spatial ? &geometry : &number) = origin.coordinate;
    }
    if (exam->coordinate == 0 && (converted_number || converted_geometry))
        exam->coordinate = geometry;
    if (exam->coordinate == 0 &&
        (converted_number ||
         (converted_geometry && numbers_meet_geometries && number >= LARGEST_DISTANCE_M)))
        exam->coordinate = number;
}

static void examine_case(Examination *exam, CaseExpr *choice)
{
    List *results = list_make1(choice->defresult);
    ListCell *cell;

    foreach (cell, choice->args) {
        const CaseWhen *branch = lfirst(cell);

        results = lappend(results, branch->result);
        if (origin_of_srid(exam, (Node *)choice->arg).converted != 0)
            object_to_old_srids((Node *)branch->expr, exam);
    }
    examine_operands(exam, results, false);
}

/* The walk */

static void examine_call(Examination *exam, FuncExpr *call)
{
    GkFunctionRole role = gk_function_role(&exam->tracer, call->funcid);
    Const *srid = srid_argument(call);

    if (call->funcresulttype == exam->tracer.geometry_type &&
        exprIsLengthCoercion((Node *)call, NULL)) {
        /* An implicit cast is not part of the definition's text. The server adds it anew. */
        if (call->funcformat == COERCE_EXPLICIT_CAST && srid != NULL &&
            DatumGetInt32(srid->constvalue) >= 0)
            add_site(exam, &srid->constvalue, true, origin_of(exam, linitial(call->args)));
        return;
    }
    if (role == GK_SETS_SRID && srid != NULL) {
        add_site(exam, &srid->constvalue, false, origin_without(exam, call->args, srid));
    } else if (role == GK_SETS_SRID) {
        examine_computed_srid(exam, call);
    } else if (role == GK_REPROJECTS) {
        examine_reprojection(exam, call);
    } else if (role == GK_SERVES_UTM_VIEW && origin_of(exam, call->args).converted != 0) {
        object(exam, "It converts the column already. "
                     "Remove the view and its index with gkutm_drop_view.");
    } else if (role == (exam->backward ? GK_TO_OLD_DATUM : GK_TO_NEW_DATUM) &&
               origin_of(exam, call->args).converted != 0) {
        object(exam, "It converts coordinates, and would convert them twice.");
    }
    examine_operands(exam, call->args, gk_is_spatial(&exam->tracer, call->funcresulttype));
}

static void examine_operation(Examination *exam, OpExpr *operation)
{
    const char *name = get_opname(operation->opno);

    examine_srid_test(exam, operation->args, IsA(operation, OpExpr) && strcmp(name, "=") == 0);
    if (strpbrk(name, "*/%") == NULL)
        examine_operands(exam, operation->args, false);
}

static bool examine(Node *node, void *context)
{
    Examination *exam = context;

    if (node == NULL)
        return false;
    switch (nodeTag(node)) {
    case T_Query: {
        const GkScope scope = {(Query *)node, exam->scope};

        exam->scope = &scope;
        query_tree_walker((Query *)node, examine, exam, GK_WALK_FLAGS);
        exam->scope = scope.outer;
        return false;
    }
    case T_Const: {
        int srid = gk_constant_srid(&exam->tracer, (Const *)node);

        if (srid != 0 && is_old(exam, srid))
            object_to_geometry(exam);
        examine_text(exam, (Const *)node);
        break;
    }
    case T_FuncExpr:
        examine_call(exam, (FuncExpr *)node);
        break;
    case T_OpExpr:
    case T_DistinctExpr:
    case T_NullIfExpr:
        examine_operation(exam, (OpExpr *)node);
        break;
    case T_ScalarArrayOpExpr:
        examine_srid_test(exam, ((ScalarArrayOpExpr *)node)->args, false);
        examine_operands(exam, ((ScalarArrayOpExpr *)node)->args, false);
        break;
    case T_CoalesceExpr:
        examine_operands(exam, ((CoalesceExpr *)node)->args, false);
        break;
    case T_MinMaxExpr:
        examine_operands(exam, ((MinMaxExpr *)node)->args, false);
        break;
    case T_CoerceToDomain:
        examine_domain(exam, (CoerceToDomain *)node);
        break;
    case T_CaseExpr:
        examine_case(exam, (CaseExpr *)node);
        break;
    default:
        break;
    }
    return expression_tree_walker(node, examine, exam);
}

/*
 * Puts the new SRIDs into the trees, and tells whether any changed. `earlier` lists what the sites
 * held before the migration that is now reverted. It counts only if it still fits the definition.
 */
static bool replace_srids(Examination *exam, Integers earlier)
{
    bool changed = false;

    for (int i = 0; i < list_length(exam->sites); i++) {
        const Site *site = list_nth(exam->sites, i);
        int srid = site->new_srid;

        if (srid != site->srid && earlier.count == list_length(exam->sites))
            srid = earlier.values[i];
        if (srid == SEVERAL_SRIDS) {
            object(exam, "It names one SRID, and the column had several.");
        } else if (srid != site->srid) {
            uint32 typmod =
                DatumGetUInt32(*site->number) & ~(TYPMOD_SRID_MASK << TYPMOD_SRID_SHIFT);

            typmod |= (uint32)(srid & TYPMOD_SRID_MASK) << TYPMOD_SRID_SHIFT;
            *site->number = Int32GetDatum(site->is_typmod ? (int32)typmod : srid);
            changed = true;
        }
    }
    return changed;
}

static Datum srids_of_sites(List *sites)
{
    Datum *srids = palloc(sizeof(Datum) * (list_length(sites) + 1));

    for (int i = 0; i < list_length(sites); i++)
        srids[i] = Int32GetDatum(((Site *)list_nth(sites, i))->srid);
    return PointerGetDatum(
        construct_array(srids, list_length(sites), INT4OID, sizeof(int32), true, TYPALIGN_INT));
}

/* The type of a generated column may declare an SRID too. `typmod` is left at -1 if it does not. */
static void examine_generated_type(Examination *exam, const GkDefinition *definition, Datum *typmod)
{
    Oid type, collation;
    int32 declared;

    get_atttypetypmodcoll(definition->table, definition->column, &type, &declared, &collation);
    if (type == exam->tracer.geometry_type && declared >= 0) {
        *typmod = Int32GetDatum(declared);
        add_site(exam, typmod, true, origin_of(exam, definition->trees));
    }
}

/* The object with its new SRIDs in its trees, and what was found on the way. */
typedef struct {
    GkDefinition definition;
    Examination exam;
    Datum typmod;
    bool changed;
} Examined;

/* See _gkutm_examine in inspect/dependents.sql for the arguments. */
static Examined examine_arguments(FunctionCallInfo fcinfo)
{
    ArrayType *columns = PG_GETARG_ARRAYTYPE_P(2);
    Examined found = {.definition = gk_read_definition(PG_GETARG_OID(0), PG_GETARG_OID(1)),
                      .exam = {.old_srids = integers_arg(fcinfo, 3),
                               .new_srids = integers_arg(fcinfo, 4),
                               .backward = PG_GETARG_BOOL(6),
                               .is_check = PG_GETARG_OID(0) == ConstraintRelationId},
                      .typmod = Int32GetDatum(-1)};
    Examination *exam = &found.exam;

    if (array_contains_nulls(columns) ||
        ArrayGetNItems(ARR_NDIM(columns), ARR_DIMS(columns)) != exam->new_srids.count)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("each column needs one new SRID"));
    exam->tracer = gk_new_tracer((int64 *)ARR_DATA_PTR(columns), exam->new_srids.count,
                                 found.definition.table);
    examine((Node *)found.definition.trees, exam);
    if (found.definition.column != 0)
        examine_generated_type(exam, &found.definition, &found.typmod);
    found.changed = replace_srids(exam, integers_arg(fcinfo, 5));
    return found;
}

/* A CHECK with its new SRIDs, so that a plan can try it on the converted rows. */
static Datum printed_check(const GkDefinition *definition)
{
    return CStringGetTextDatum(deparse_expression(
        linitial(definition->trees),
        deparse_context_for(get_rel_name(definition->table), definition->table), false, false));
}

SQL_FUNCTION(gkutm_examine)
{
    Examined found = examine_arguments(fcinfo);
    const Examination *exam = &found.exam;
    bool has_check = exam->is_check && found.changed;

    /* The SQL objects of version 0.2.0 must work with this library, and they ask for this. */
    if (PG_NARGS() > 7 && PG_GETARG_BOOL(7) && found.changed)
        gk_store_definition(&found.definition);
    return gk_row_result(
        fcinfo,
        (Datum[]){CStringGetTextDatum(exam->obstacle != NULL ? exam->obstacle : ""),
                  Float8GetDatum(exam->coordinate), Int32GetDatum(exam->other_srid),
                  srids_of_sites(exam->sites), found.typmod, Int32GetDatum(exam->unknown_srid),
                  has_check ? printed_check(&found.definition) : 0},
        (bool[]){exam->obstacle == NULL, exam->coordinate == 0, exam->other_srid == 0,
                 !found.changed, DatumGetInt32(found.typmod) < 0, exam->unknown_srid == 0,
                 !has_check});
}

/* Takes the same arguments. NULL if no SRID changes. */
SQL_FUNCTION(gkutm_with_new_srids)
{
    Examined found = examine_arguments(fcinfo);

    if (!found.changed)
        PG_RETURN_NULL();
    return gk_print_definition(&found.definition, PG_GETARG_OID(0), PG_GETARG_OID(1));
}

/* The N of a constraint that is just CHECK (ST_SRID(column) = N), else NULL. */
SQL_FUNCTION(gkutm_checked_srid)
{
    GkDefinition definition = gk_read_definition(ConstraintRelationId, PG_GETARG_OID(0));
    const OpExpr *test = definition.trees == NIL ? NULL : linitial(definition.trees);

    if (test == NULL || !IsA(test, OpExpr) || list_length(test->args) != 2 ||
        strcmp(get_opname(test->opno), "=") != 0)
        PG_RETURN_NULL();

    GkTracer tracer = gk_new_tracer(NULL, 0, definition.table);
    const FuncExpr *call = linitial(test->args);
    const Const *srid = integer_constant(lsecond(test->args));

    if (srid == NULL || !IsA(call, FuncExpr) ||
        gk_function_role(&tracer, call->funcid) != GK_GIVES_SRID || !IsA(linitial(call->args), Var))
        PG_RETURN_NULL();
    PG_RETURN_DATUM(srid->constvalue);
}
