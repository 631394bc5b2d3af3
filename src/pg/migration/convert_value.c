/*
 * What a migration does to one value. Forward, all values go to one target. Backward, a value goes
 * to the system that its row came from, which gk_to_utm and utm_to_gk cannot know.
 */
#include "pg/migration/check.h"

#include "executor/spi.h"
#include "utils/array.h"

static void convert(FunctionCallInfo fcinfo, GkInput *input, GkOutcome *outcome)
{
    if (input->fault.message != NULL)
        gk_raise(ERROR, input->fault);
    gk_convert_or_raise(gk_input_set(fcinfo, input), &input->request, &input->shape, outcome);
}

static Datum geometry_result(GkInput *input, int srid, const GkBox *box)
{
    GkGeometry *geometry = &input->copy.geometry;
    size_t length = gk_geometry_finish(geometry, srid, box, input->request.with_height);

    SET_VARSIZE(geometry->bytes, length);
    PG_RETURN_POINTER(geometry->bytes);
}

/* The last argument names the coordinate: 1 easting, 2 northing, 3 height. */
static Datum number_result(FunctionCallInfo fcinfo, const GkInput *input)
{
    int axis = PG_ARGISNULL(PG_NARGS() - 1) ? 0 : PG_GETARG_INT32(PG_NARGS() - 1);

    if (axis < 1 || axis > (int)input->shape.stride)
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(input->xyz[axis - 1]);
}

SQL_FUNCTION(gkutm_forward_geometry)
{
    GkInput input;
    GkOutcome outcome;

    if (!gk_geometry_input(fcinfo, &input))
        PG_RETURN_NULL();
    convert(fcinfo, &input, &outcome);
    return geometry_result(&input, outcome.to->code, &outcome.box);
}

SQL_FUNCTION(gkutm_forward_number)
{
    GkInput input;
    GkOutcome outcome;

    if (!gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    gk_read_from_srid(fcinfo, 1, &input);
    convert(fcinfo, &input, &outcome);
    return number_result(fcinfo, &input);
}

/*
 * The way back. The arguments of the way there are followed by the SRIDs that the column held,
 * their systems, and the class of the row's former value.
 */

typedef bool (*Reader)(FunctionCallInfo fcinfo, GkInput *input);

typedef struct {
    int srid, system;
} Source;

static int integers_arg(FunctionCallInfo fcinfo, int arg, const int32 **values)
{
    gk_require_arg(fcinfo, arg, "the list of sources");

    ArrayType *array = PG_GETARG_ARRAYTYPE_P(arg);
    if (array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("the list of sources must not contain nulls"));
    *values = (const int32 *)ARR_DATA_PTR(array);
    return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

/* Without a to_srid, the value goes to the gk_zone of the call, or else to the zone it lies in. */
static void read_backward(FunctionCallInfo fcinfo, Reader read, GkInput *input, int to_srid)
{
    GkRequest *request = &input->request;

    read(fcinfo, input);
    if (request->from_srid == 0)
        request->from_srid = request->to_srid;
    request->way = GK_TO_LOCAL;
    request->to_srid = to_srid;
    if (to_srid != 0)
        request->gk_zone = GK_NO_ZONE;
}

/* Both forms of the arguments have the set four places before the list of sources. */
static const GkParams *params_before(FunctionCallInfo fcinfo, int first)
{
    return &gk_set_arg(fcinfo, first - 4)->params;
}

/* A negative code is a system whose eastings leave out its prefix, or add one. */
static int srid_of(int code)
{
    return code < 0 && code >= -GK_MAX_SRID ? -code : code;
}

/*
 * The system to go back to. That is the one that the row had, if it is known; else the one that all
 * rows had; else the zone in which the value lies, written as the other rows of that zone were.
 */
static Source choose_source(FunctionCallInfo fcinfo, Reader read, int first)
{
    const int32 *srids, *systems;
    int srid_count = integers_arg(fcinfo, first, &srids);
    int system_count = integers_arg(fcinfo, first + 1, &systems);
    int count = Min(srid_count, system_count);
    GkRowClass former = {PG_ARGISNULL(first + 2) ? 0 : PG_GETARG_INT64(first + 2)};
    GkInput trial;
    GkOutcome outcome;

    if (former.system != 0)
        return (Source){former.labelled ? former.system : 0, former.system};
    if (count == 1 && (systems[0] != 0 || gk_is_plane(params_before(fcinfo, first))))
        return (Source){srids[0], systems[0]};

    read_backward(fcinfo, read, &trial, 0);
    if (count > 0)
        trial.request.gk_zone = GK_NO_ZONE;
    convert(fcinfo, &trial, &outcome);
    for (int i = 0; i < count; i++)
        if (systems[i] != 0 &&
            gk_params_system_of(params_before(fcinfo, first), srid_of(systems[i])).zone ==
                outcome.to->zone)
            return (Source){srids[i], systems[i]};
    return (Source){count > 0 && srids[0] == 0 ? 0 : outcome.to->code, outcome.to->code};
}

/* For a column that wrote a system's eastings the other way: without the prefix, or with it. */
static void toggle_prefix(const GkShape *shape, const GkSystem *system, GkBox *box)
{
    double change = (system->prefixed ? -1e6 : 1e6) * system->zone;

    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++)
        for (size_t i = 0; i < run->count; i++)
            run->coordinates[i * shape->stride] += change;
    box->xmin += change;
    box->xmax += change;
}

/* Returns the SRID for the result. */
static int convert_back(FunctionCallInfo fcinfo, Reader read, int first, GkInput *input,
                        GkOutcome *outcome)
{
    Source source = choose_source(fcinfo, read, first);

    read_backward(fcinfo, read, input, srid_of(source.system));
    convert(fcinfo, input, outcome);
    if (source.system < 0)
        toggle_prefix(&input->shape, outcome->to, &outcome->box);
    return source.srid == 0 ? 0 : outcome->to->code;
}

SQL_FUNCTION(gkutm_backward_geometry)
{
    GkInput input;
    GkOutcome outcome;

    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    int srid = convert_back(fcinfo, gk_geometry_input, 5, &input, &outcome);
    return geometry_result(&input, srid, &outcome.box);
}

SQL_FUNCTION(gkutm_backward_number)
{
    GkInput input;
    GkOutcome outcome;

    if (!gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    convert_back(fcinfo, gk_numbers_input, 6, &input, &outcome);
    return number_result(fcinfo, &input);
}

/* Why a value cannot go back, without an error or a warning. NULL if it can. */
static Datum backward_fault(FunctionCallInfo fcinfo, Reader read, int first)
{
    const int32 *systems;
    int count = integers_arg(fcinfo, first + 1, &systems);
    GkInput input;

    read_backward(fcinfo, read, &input, count == 1 ? srid_of(systems[0]) : 0);
    if (count > 1)
        input.request.gk_zone = GK_NO_ZONE;
    return gk_reason(fcinfo, &input, false);
}

SQL_FUNCTION(gkutm_backward_fault_geometry)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    return backward_fault(fcinfo, gk_geometry_input, 5);
}

SQL_FUNCTION(gkutm_backward_fault_numbers)
{
    GkInput input;

    if (!gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    return backward_fault(fcinfo, gk_numbers_input, 6);
}

/* Whether the calling procedure is outside a transaction block. */
SQL_FUNCTION(gkutm_may_commit)
{
    PG_RETURN_BOOL(SPI_inside_nonatomic_context());
}
