/* Builds a grid from control points, stores it, and reports how good it is. */
#include "pg/fit/fit.h"

#include "utils/array.h"

#include "formats/grid/grid.h"
#include "pg/grid_store/grid_store.h"

/* A control point, and its place in the arrays. It begins with the point, for the comparison. */
typedef struct {
    GkControlPoint point;
    int subscript;
} Numbered;

static int count_pairs(ArrayType *source, ArrayType *target)
{
    int sources = ArrayGetNItems(ARR_NDIM(source), ARR_DIMS(source));
    int targets = ArrayGetNItems(ARR_NDIM(target), ARR_DIMS(target));

    if (sources != targets)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("source and target differ in length"),
                errdetail("They have %d and %d elements.", sources, targets),
                errhint("Make both with array_agg in one query."));
    if (sources > GK_MAX_GRID_POINTS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("too many control points for a grid"),
                errdetail("There are %d, and the limit is %d.", sources, GK_MAX_GRID_POINTS),
                errhint("Build one grid for each region."));
    return sources;
}

/* Leaves the collection sorted, and returns its points with their subscripts. */
static Numbered *collect(ArrayType *source, ArrayType *target, GkCollection *collection)
{
    int count = count_pairs(source, target);
    Numbered *numbered = palloc(count * sizeof(Numbered));
    GkControl *control = &collection->control;
    ArrayIterator sources = array_create_iterator(source, 0, NULL);
    ArrayIterator targets = array_create_iterator(target, 0, NULL);

    for (int i = 0; i < count; i++) {
        Datum from, to;
        bool no_from, no_to;
        GkPair pair;

        CHECK_FOR_INTERRUPTS();
        array_iterate(sources, &from, &no_from);
        array_iterate(targets, &to, &no_to);
        if (no_from || no_to || !gk_new_pair_of(collection, from, to, false, &pair))
            continue;
        gk_collect_pair(collection, &pair, 1);
        numbered[control->count - 1] = (Numbered){control->points[control->count - 1], i + 1};
    }
    qsort(numbered, control->count, sizeof(Numbered), gk_compare_control_points);
    for (size_t i = 0; i < control->count; i++)
        control->points[i] = numbered[i].point;
    return numbered;
}

/* NaN for NULL. */
static double spacing_arg(FunctionCallInfo fcinfo, int arg)
{
    if (PG_ARGISNULL(arg))
        return NAN;

    double spacing = PG_GETARG_FLOAT8(arg);
    if (!(spacing >= GK_LEAST_GRID_SPACING_M && spacing <= GK_WIDEST_GRID_SPACING_M))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("spacing is out of range"), errdetail("The value is %g.", spacing),
                errhint("Give it in metres, from %g to %g, or leave it out.",
                        GK_LEAST_GRID_SPACING_M, GK_WIDEST_GRID_SPACING_M));
    return spacing;
}

static void check_size(const GkLattice *lattice)
{
    if (lattice->columns * lattice->rows > GK_MAX_GRID_NODES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("grid would have too many nodes"),
                errdetail("A spacing of %g m gives %zu x %zu, and the limit is %d.",
                          lattice->spacing_m, lattice->columns, lattice->rows, GK_MAX_GRID_NODES),
                errhint("Give a wider spacing, in metres, or leave it out."));
}

static GkNtv2 write_grid(const GkControl *control, const GkParams *helmert,
                         const GkLattice *lattice, double rms_m)
{
    GkShiftField field = gk_shift_field(&gk_host, control, helmert, lattice);
    size_t length;
    const uint8_t *file = gk_ntv2_of_field(&gk_host, &field, lattice, rms_m / sqrt(2), &length);
    GkNtv2 normal;
    GkGridFault fault;

    if (!gk_ntv2_normalise(&gk_host, file, length, &normal, &fault))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("control points give no usable grid"), errdetail("%s", fault.cause),
                errhint("Look for blunders with helmert_fit and helmert_residual."));
    return normal;
}

/* (name, source, target, spacing) */
SQL_FUNCTION(gkutm_build_grid)
{
    GkCollection *collection = gk_new_collection(CurrentMemoryContext);
    const GkControl *control = &collection->control;
    double spacing_m = spacing_arg(fcinfo, 3);
    GkParams helmert;

    gk_require_arg(fcinfo, 0, "name");
    gk_require_arg(fcinfo, 1, "source");
    gk_require_arg(fcinfo, 2, "target");

    const Numbered *numbered =
        collect(PG_GETARG_ARRAYTYPE_P(1), PG_GETARG_ARRAYTYPE_P(2), collection);
    gk_warn_of_swaps(&collection->suspects, true);
    gk_report_far_apart(ERROR, &collection->suspects);
    gk_require_fit(gk_fit(&gk_host, control, true, &helmert), control);

    GkLattice lattice = gk_lattice(&gk_host, control, &helmert.area, spacing_m);
    check_size(&lattice);

    GkValidation errors = gk_cross_validate(&gk_host, control, &lattice);
    GkNtv2 normal = write_grid(control, &helmert, &lattice, errors.rms);
    GkParams params = gk_params_blank();
    bool untested = isnan(errors.rms);

    params.name = text_to_cstring(PG_GETARG_TEXT_PP(0));
    params.source_datum = control->local;
    params.target_datum = control->global;
    params.utm_zone = collection->utm_zone;
    params.point_count = helmert.point_count;
    params.accuracy_m = errors.rms > 0 ? errors.rms : NAN;
    params.source = "gkutm_build_grid";
    gk_carry_own_systems(collection, &params);
    gk_store_grid(&normal, &params);
    return gk_row_result(
        fcinfo,
        (Datum[]){Int32GetDatum(params.point_count), Float8GetDatum(lattice.spacing_m),
                  Int32GetDatum((int)(lattice.columns * lattice.rows)),
                  Float8GetDatum(errors.helmert_rms), Float8GetDatum(errors.rms),
                  Float8GetDatum(errors.max), Int32GetDatum(numbered[errors.worst].subscript)},
        (bool[]){false, false, false, untested, untested, untested, untested});
}
