/*
 * Follows a value back through a definition to the columns and constants that it is made of. The
 * way leads through subqueries, joins, WITH, UNION, other views and generated columns.
 *
 * A value "carries the positions" of a column if it changes with the column's reference system as
 * a position does. ST_Buffer(geom, 5) and ST_X(geom) + 5 do; ST_Area(geom) and
 * ST_Transform(geom, 4326) do not.
 */
#include "pg/migration/origin.h"

#include <fnmatch.h>
#include <math.h>

#include "catalog/pg_attrdef.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "parser/parse_type.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/convert/convert.h"
#include "pg/migration/column_id.h"

/* Every Gauss-Krüger position has a coordinate in this range. Few lengths or codes lie in it. */
#define SMALLEST_COORDINATE_M 1e5
#define LARGEST_COORDINATE_M 1e8

typedef struct {
    const char *pattern; /* of the function's name, as in the shell; the first match counts */
    bool own;            /* a function of gkutm, not of PostGIS */
    GkFunctionRole role;
} KnownFunction;

static const KnownFunction known_functions[] = {
    {"st_[xy]", false, GK_GIVES_COORDINATE},    {"st_[xy]min", false, GK_GIVES_COORDINATE},
    {"st_[xy]max", false, GK_GIVES_COORDINATE}, {"st_srid", false, GK_GIVES_SRID},
    {"st_setsrid", false, GK_SETS_SRID},        {"st_point", false, GK_SETS_SRID},
    {"st_point[zm]", false, GK_SETS_SRID},      {"st_pointzm", false, GK_SETS_SRID},
    {"st_polygon", false, GK_SETS_SRID},        {"st_makeenvelope", false, GK_SETS_SRID},
    {"st_*fromtext", false, GK_SETS_SRID},      {"st_*fromwkb", false, GK_SETS_SRID},
    {"st_geomfromgml", false, GK_SETS_SRID},    {"st_transform*", false, GK_REPROJECTS},
    {"gkutm_transform", true, GK_REPROJECTS},   {"gk_to_*", true, GK_TO_NEW_DATUM},
    {"*_to_gk", true, GK_TO_OLD_DATUM},         {"_gkutm_forward", true, GK_SERVES_UTM_VIEW},
};

typedef struct {
    int64 column;
    GkOrigin origin;
} TracedColumn;

static const GkOrigin other_data = {.other_data = true};

static Oid type_in(Oid schema, const char *name)
{
    return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
                           ObjectIdGetDatum(schema));
}

GkTracer gk_new_tracer(const int64 *columns, int column_count, Oid table)
{
    Oid postgis = gk_extension_schema("postgis");

    return (GkTracer){.columns = columns,
                      .column_count = column_count,
                      .table = table,
                      .postgis_schema = postgis,
                      .own_schema = gk_extension_schema("gkutm"),
                      .geometry_type = type_in(postgis, "geometry"),
                      .box2d_type = type_in(postgis, "box2d"),
                      .box3d_type = type_in(postgis, "box3d")};
}

GkFunctionRole gk_function_role(const GkTracer *tracer, Oid function)
{
    const char *name = get_func_name(function);
    Oid schema = get_func_namespace(function);

    for (size_t i = 0; name != NULL && i < lengthof(known_functions); i++) {
        const KnownFunction *known = &known_functions[i];

        if (schema == (known->own ? tracer->own_schema : tracer->postgis_schema) &&
            fnmatch(known->pattern, name, 0) == 0)
            return known->role;
    }
    return GK_OTHER_FUNCTION;
}

bool gk_is_spatial(const GkTracer *tracer, Oid type)
{
    type = getBaseType(type);
    return type == tracer->geometry_type || type == tracer->box2d_type ||
           type == tracer->box3d_type;
}

bool gk_is_number(Oid type)
{
    return TypeCategory(type) == TYPCATEGORY_NUMERIC;
}

static GkOrigin merged(GkOrigin a, GkOrigin b)
{
    return (GkOrigin){a.converted != 0 ? a.converted : b.converted, a.other_data || b.other_data,
                      a.literal || b.literal, a.coordinate != 0 ? a.coordinate : b.coordinate};
}

/* Constants */

static double as_coordinate(double number)
{
    number = fabs(number);
    return number >= SMALLEST_COORDINATE_M && number < LARGEST_COORDINATE_M ? number : 0;
}

/* Serves for numbers, boxes, and text such as WKT, GeoJSON or GML. */
static double first_coordinate_in(const char *text)
{
    static const char digits[] = "0123456789";

    for (text += strcspn(text, digits); *text != '\0'; text += strcspn(text, digits)) {
        char *end;
        double coordinate = as_coordinate(strtod(text, &end));

        if (coordinate != 0)
            return coordinate;
        text = end;
    }
    return 0;
}

/* The first vertex of a geometry constant. NULL for an empty geometry. */
static const double *first_vertex(const Const *constant, GkGeometryCopy *copy)
{
    if (gk_try_copy_geometry(constant->constvalue, copy) != GK_GEOMETRY_OK ||
        copy->geometry.shape.run_count == 0)
        return NULL;
    return copy->geometry.shape.runs[0].coordinates;
}

int gk_constant_srid(const GkTracer *tracer, const Const *constant)
{
    GkGeometryCopy copy;

    if (constant->constisnull || constant->consttype != tracer->geometry_type)
        return 0;
    return first_vertex(constant, &copy) == NULL ? 0 : copy.geometry.srid;
}

static GkOrigin origin_of_constant(const GkTracer *tracer, const Const *constant)
{
    GkOrigin origin = {0};

    if (constant->constisnull)
        return origin;
    if (constant->consttype == tracer->geometry_type) {
        GkGeometryCopy copy;
        const double *xy = first_vertex(constant, &copy);

        origin.literal = xy != NULL;
        if (xy != NULL)
            origin.coordinate = as_coordinate(xy[as_coordinate(xy[0]) != 0 ? 0 : 1]);
    } else {
        Oid output;
        bool varlena;

        getTypeOutputInfo(constant->consttype, &output, &varlena);
        origin.literal = true;
        origin.coordinate =
            first_coordinate_in(OidOutputFunctionCall(output, constant->constvalue));
    }
    return origin;
}

/* Columns. The number 0 stands for a whole row. */

static GkOrigin origin_of_output(GkTracer *tracer, const GkScope *outer, const Query *query,
                                 int number)
{
    const GkScope scope = {query, outer};
    GkOrigin origin = {0};
    ListCell *cell;

    check_stack_depth();
    if (query->setOperations != NULL) {
        foreach (cell, query->rtable) {
            const RangeTblEntry *branch = lfirst(cell);

            if (branch->rtekind == RTE_SUBQUERY)
                origin = merged(origin, origin_of_output(tracer, &scope, branch->subquery, number));
        }
        return origin;
    }
    foreach (cell, query->commandType == CMD_SELECT ? query->targetList : query->returningList) {
        const TargetEntry *entry = lfirst(cell);

        if (!entry->resjunk && (number == 0 || entry->resno == number))
            origin = merged(origin, gk_origin(tracer, &scope, (Node *)entry->expr));
    }
    return origin;
}

/* Of a column of a view, or of a generated column. */
static GkOrigin origin_of_computed_column(GkTracer *tracer, Oid table, AttrNumber number)
{
    char kind = get_rel_relkind(table);

    if (kind == RELKIND_VIEW || kind == RELKIND_MATVIEW) {
        List *trees = gk_read_definition(RelationRelationId, table).trees;

        return trees == NIL ? other_data
                            : origin_of_output(tracer, NULL, linitial(linitial(trees)), number);
    }
    if (number <= 0 || get_attgenerated(table, number) == '\0')
        return other_data;

    Oid outer_table = tracer->table;
    Oid expression = GetAttrDefaultOid(table, number);

    tracer->table = table;
    GkOrigin origin = gk_origin(
        tracer, NULL, (Node *)gk_read_definition(AttrDefaultRelationId, expression).trees);
    tracer->table = outer_table;
    return origin;
}

static GkOrigin origin_of_column(GkTracer *tracer, Oid table, AttrNumber number)
{
    int64 column = gk_column_id(table, number);
    ListCell *cell;

    for (int i = 0; i < tracer->column_count; i++)
        if (tracer->columns[i] == column ||
            (number == 0 && tracer->columns[i] >> GK_COLUMN_NUMBER_BITS == table))
            return (GkOrigin){.converted = i + 1};
    foreach (cell, tracer->traced)
        if (((TracedColumn *)lfirst(cell))->column == column)
            return ((TracedColumn *)lfirst(cell))->origin;

    /* It is listed before it is followed, which ends a circle of views. */
    TracedColumn *traced = palloc0(sizeof *traced);

    traced->column = column;
    tracer->traced = lappend(tracer->traced, traced);
    traced->origin = origin_of_computed_column(tracer, table, number);
    return traced->origin;
}

static const GkScope *outer_scope(const GkScope *scope, Index levels)
{
    for (; scope != NULL && levels > 0; levels--)
        scope = scope->outer;
    return scope;
}

static GkOrigin origin_of_with_column(GkTracer *tracer, const GkScope *scope,
                                      const RangeTblEntry *source, int number)
{
    const GkScope *owner = outer_scope(scope, source->ctelevelsup);
    ListCell *cell;

    /* The other branch of a recursive query gives the origin. */
    if (source->self_reference || owner == NULL)
        return (GkOrigin){0};
    foreach (cell, owner->query->cteList) {
        const CommonTableExpr *with = lfirst(cell);

        if (strcmp(with->ctename, source->ctename) == 0)
            return origin_of_output(tracer, owner, (Query *)with->ctequery, number);
    }
    return other_data;
}

static GkOrigin origin_of_member(GkTracer *tracer, const GkScope *scope, List *row, int number)
{
    bool whole = number < 1 || number > list_length(row);

    return gk_origin(tracer, scope, whole ? (Node *)row : list_nth(row, number - 1));
}

/* A function that returns the rows of a table is taken to return that table's values. */
static GkOrigin origin_of_field(GkTracer *tracer, const GkScope *scope, Node *row, int number)
{
    Oid table = typeidTypeRelid(exprType(row));

    if (OidIsValid(table) && get_rel_relkind(table) != RELKIND_COMPOSITE_TYPE)
        return origin_of_column(tracer, table, (AttrNumber)number);
    return gk_origin(tracer, scope, row);
}

static GkOrigin origin_of_variable(GkTracer *tracer, const GkScope *scope, const Var *variable)
{
    int number = variable->varattno;
    GkOrigin origin = {0};
    ListCell *cell;

    scope = outer_scope(scope, variable->varlevelsup);
    if (scope == NULL)
        return origin_of_column(tracer, tracer->table, variable->varattno);

    const RangeTblEntry *source = rt_fetch(variable->varno, scope->query->rtable);

    switch (source->rtekind) {
    case RTE_RELATION:
        return origin_of_column(tracer, source->relid, variable->varattno);
    case RTE_SUBQUERY:
        return origin_of_output(tracer, scope, source->subquery, number);
    case RTE_CTE:
        return origin_of_with_column(tracer, scope, source, number);
    case RTE_JOIN:
        return origin_of_member(tracer, scope, source->joinaliasvars, number);
#if PG_VERSION_NUM >= 180000
    case RTE_GROUP:
        return origin_of_member(tracer, scope, source->groupexprs, number);
#endif
    case RTE_VALUES:
        foreach (cell, source->values_lists)
            origin = merged(origin, origin_of_member(tracer, scope, lfirst(cell), number));
        return origin;
    case RTE_FUNCTION:
        foreach (cell, source->functions) {
            const RangeTblFunction *call = lfirst(cell);

            if (number <= call->funccolcount)
                return origin_of_field(tracer, scope, call->funcexpr, number);
            number -= call->funccolcount;
        }
        return other_data;
    default:
        return other_data;
    }
}

/* Expressions */

typedef struct {
    GkTracer *tracer;
    const GkScope *scope;
    GkOrigin origin;
} Walk;

static bool add_origin(Node *node, void *context)
{
    Walk *walk = context;

    walk->origin = merged(walk->origin, gk_origin(walk->tracer, walk->scope, node));
    return false;
}

static GkOrigin origin_of_parts(GkTracer *tracer, const GkScope *scope, Node *node)
{
    Walk walk = {tracer, scope, {0}};

    expression_tree_walker(node, add_origin, &walk);
    return walk.origin;
}

/* Whether a call makes a number out of something else, as an area, a distance or a count does. */
static bool measures(Oid result_type, List *arguments)
{
    ListCell *cell;

    if (!gk_is_number(result_type))
        return false;
    foreach (cell, arguments) {
        Node *argument = lfirst(cell);

        if (IsA(argument, TargetEntry))
            argument = (Node *)((TargetEntry *)argument)->expr;
        if (!gk_is_number(exprType(argument)))
            return true;
    }
    return false;
}

static GkOrigin origin_of_call(GkTracer *tracer, const GkScope *scope, FuncExpr *call)
{
    /* The further arguments of a cast are its type modifier. */
    if (call->funcformat == COERCE_EXPLICIT_CAST || call->funcformat == COERCE_IMPLICIT_CAST)
        return gk_origin(tracer, scope, linitial(call->args));

    GkFunctionRole role = gk_function_role(tracer, call->funcid);

    if (role >= GK_REPROJECTS ||
        (role != GK_GIVES_COORDINATE && measures(call->funcresulttype, call->args)))
        return other_data;

    GkOrigin origin = origin_of_parts(tracer, scope, (Node *)call);

    /* A user's function may read any table. */
    if (gk_is_spatial(tracer, call->funcresulttype) &&
        get_func_namespace(call->funcid) != tracer->postgis_schema)
        origin.other_data = true;
    if (call->args == NIL)
        origin.other_data = true;
    return origin;
}

/* A product or a quotient has another magnitude than a coordinate. */
static GkOrigin origin_of_operation(GkTracer *tracer, const GkScope *scope, OpExpr *operation)
{
    if (measures(operation->opresulttype, operation->args))
        return other_data;

    GkOrigin origin = origin_of_parts(tracer, scope, (Node *)operation);

    if (strpbrk(get_opname(operation->opno), "*/%") != NULL)
        origin.coordinate = 0;
    return origin;
}

GkOrigin gk_origin(GkTracer *tracer, const GkScope *scope, Node *node)
{
    if (node == NULL)
        return (GkOrigin){0};
    check_stack_depth();
    CHECK_FOR_INTERRUPTS();

    switch (nodeTag(node)) {
    case T_Const:
        return origin_of_constant(tracer, (Const *)node);
    case T_Var:
        return origin_of_variable(tracer, scope, (Var *)node);
    case T_FuncExpr:
        return origin_of_call(tracer, scope, (FuncExpr *)node);
    case T_OpExpr:
        return origin_of_operation(tracer, scope, (OpExpr *)node);
    case T_Aggref:
        return measures(((Aggref *)node)->aggtype, ((Aggref *)node)->args)
                   ? other_data
                   : gk_origin(tracer, scope, (Node *)((Aggref *)node)->args);
    case T_FieldSelect:
        return origin_of_field(tracer, scope, (Node *)((FieldSelect *)node)->arg,
                               ((FieldSelect *)node)->fieldnum);
    case T_SubLink:
        return origin_of_output(tracer, scope, (Query *)((SubLink *)node)->subselect, 0);
    case T_CaseExpr: /* the conditions choose a value, and are no part of it */
        return merged(gk_origin(tracer, scope, (Node *)((CaseExpr *)node)->defresult),
                      gk_origin(tracer, scope, (Node *)((CaseExpr *)node)->args));
    case T_CaseWhen:
        return gk_origin(tracer, scope, (Node *)((CaseWhen *)node)->result);
    case T_Param:
        return other_data;
    default:
        return origin_of_parts(tracer, scope, node);
    }
}
