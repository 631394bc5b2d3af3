/*
 * Tries a conversion and tells how it went, without raising an error or a warning: as a reason for
 * gkutm_check, and as a class that a plan can count. Catching errors instead would cost a
 * subtransaction for each row, and would rule out parallel workers.
 */
#include "pg/migration/check.h"

StaticAssertDecl(sizeof(GkRowClass) == sizeof(int64), "the class of a row must fit a bigint");

static GkMessage null_fault(const char *message, const char *hint)
{
    return (GkMessage){ERRCODE_NULL_VALUE_NOT_ALLOWED, message, NULL, hint};
}

static void read_request(FunctionCallInfo fcinfo, int params_arg, GkInput *input)
{
    int to_srid = PG_ARGISNULL(params_arg + 1) ? 0 : PG_GETARG_INT32(params_arg + 1);

    input->params_arg = params_arg;
    input->request = gk_request(GK_TO_GLOBAL, 0, to_srid);
    input->request.gk_zone = gk_zone_arg(fcinfo, params_arg + 2);
    input->dimensions = 0;
    input->fault.message = NULL;
    if (PG_ARGISNULL(params_arg))
        input->fault = null_fault("params must not be null", NULL);
}

bool gk_geometry_input(FunctionCallInfo fcinfo, GkInput *input)
{
    const GkGeometry *geometry = &input->copy.geometry;

    if (PG_ARGISNULL(0))
        return false;
    read_request(fcinfo, 1, input);

    GkGeometryStatus status = gk_try_copy_geometry(PG_GETARG_DATUM(0), &input->copy);
    if (status != GK_GEOMETRY_OK) {
        input->fault = gk_explain_geometry(status);
    } else if (PG_ARGISNULL(4)) {
        input->fault = null_fault("ellipsoidal_z must not be null", NULL);
    } else {
        input->shape = geometry->shape;
        input->dimensions = (int)geometry->shape.stride - 2 + geometry->has_z;
        input->request.from_srid = geometry->srid;
        input->request.with_height = geometry->has_z && PG_GETARG_BOOL(4);
    }
    return true;
}

bool gk_numbers_input(FunctionCallInfo fcinfo, GkInput *input)
{
    if (PG_ARGISNULL(0) && PG_ARGISNULL(1) && PG_ARGISNULL(5))
        return false;
    read_request(fcinfo, 2, input);
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) {
        input->fault =
            null_fault("position is incomplete",
                       "Give both easting and northing, or make all coordinates of the row NULL.");
        return true;
    }
    input->request.with_height = !PG_ARGISNULL(5);
    input->xyz[0] = PG_GETARG_FLOAT8(0);
    input->xyz[1] = PG_GETARG_FLOAT8(1);
    input->xyz[2] = PG_ARGISNULL(5) ? 0 : PG_GETARG_FLOAT8(5);
    input->run = (GkRun){input->xyz, 1, true};
    input->shape = (GkShape){&input->run, 1, input->request.with_height ? 3 : 2};
    return true;
}

void gk_read_from_srid(FunctionCallInfo fcinfo, int arguments_after, GkInput *input)
{
    const int arg = 6;

    if (PG_NARGS() - arguments_after > arg && !PG_ARGISNULL(arg))
        input->request.from_srid = PG_GETARG_INT32(arg);
}

/* Reasons */

Datum gk_reason(FunctionCallInfo fcinfo, GkInput *input, bool strict)
{
    GkOutcome outcome;

    if (input->fault.message != NULL)
        PG_RETURN_TEXT_P(cstring_to_text(input->fault.message));

    GkSet *set = gk_input_set(fcinfo, input);
    input->request.warned = !strict;

    GkStatus status = gk_convert(gk_cache, set, &input->request, &input->shape, &outcome);
    if (strict ? status == GK_OK : !gk_refused(status))
        PG_RETURN_NULL();

    const char *message = gk_explain(&outcome.problem, &set->params).message;
    PG_RETURN_TEXT_P(cstring_to_text(
        outcome.problem.swapped ? psprintf("%s; the axes look swapped", message) : message));
}

/* With a target it stands for gkutm_transform, which takes a source on either datum. */
static Datum check(FunctionCallInfo fcinfo, GkInput *input, bool strict)
{
    if (!PG_ARGISNULL(input->params_arg + 1))
        input->request.way = GK_TO_SRID;
    return gk_reason(fcinfo, input, strict);
}

SQL_FUNCTION(gkutm_check_geometry)
{
    GkInput input;

    if (!gk_geometry_input(fcinfo, &input))
        PG_RETURN_NULL();
    return check(fcinfo, &input, !PG_ARGISNULL(5) && PG_GETARG_BOOL(5));
}

SQL_FUNCTION(gkutm_check_numbers)
{
    bool strict = !PG_ARGISNULL(6) && PG_GETARG_BOOL(6);
    GkInput input;

    /* Half a position converts to NULL, which is no error. */
    if (((PG_ARGISNULL(0) || PG_ARGISNULL(1)) && !strict) || !gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    return check(fcinfo, &input, strict);
}

SQL_FUNCTION(gkutm_reason_geometry)
{
    GkInput input;

    if (!gk_geometry_input(fcinfo, &input))
        PG_RETURN_NULL();
    return gk_reason(fcinfo, &input, true);
}

SQL_FUNCTION(gkutm_reason_numbers)
{
    GkInput input;

    if (!gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    gk_read_from_srid(fcinfo, 0, &input);
    return gk_reason(fcinfo, &input, true);
}

/* The hint of the error that a geometry would get, or NULL. */
SQL_FUNCTION(gkutm_hint_geometry)
{
    GkInput input;
    GkOutcome outcome;

    if (!gk_geometry_input(fcinfo, &input) || input.fault.message != NULL)
        PG_RETURN_NULL();

    GkSet *set = gk_input_set(fcinfo, &input);
    bool refused = gk_refused(gk_convert(gk_cache, set, &input.request, &input.shape, &outcome));
    const char *hint = refused ? gk_explain(&outcome.problem, &set->params).hint : NULL;

    if (hint == NULL)
        PG_RETURN_NULL();
    PG_RETURN_TEXT_P(cstring_to_text(hint));
}

/* Classes. The library of each release keeps the names of the C functions of the earlier ones. */

static Datum classify(FunctionCallInfo fcinfo, GkInput *input)
{
    GkRowClass found = {0};
    GkOutcome outcome;

    found.verdict = GK_DOES_NOT_CONVERT;
    if (input->fault.message != NULL)
        PG_RETURN_INT64(found.key);

    GkSet *set = gk_input_set(fcinfo, input);
    GkStatus status = gk_convert(gk_cache, set, &input->request, &input->shape, &outcome);

    if (!gk_refused(status)) {
        found.labelled = input->request.from_srid != 0;
        found.verdict = status == GK_OK ? GK_CONVERTS : GK_CONVERTS_WITH_WARNING;
        found.dimensions = input->dimensions;
        found.empty = input->shape.run_count == 0;
        found.system = found.empty && !found.labelled ? 0 : outcome.from->code;
        found.target = outcome.to->code;
    }
    PG_RETURN_INT64(found.key);
}

SQL_FUNCTION(gkutm_survey_geometry)
{
    GkInput input;

    if (!gk_geometry_input(fcinfo, &input))
        PG_RETURN_NULL();
    return classify(fcinfo, &input);
}

SQL_FUNCTION(gkutm_survey_numbers)
{
    GkInput input;

    if (!gk_numbers_input(fcinfo, &input))
        PG_RETURN_NULL();
    gk_read_from_srid(fcinfo, 0, &input);
    return classify(fcinfo, &input);
}

SQL_FUNCTION(gkutm_surveyed)
{
    static const char *const dimensions[] = {"", "M", "Z", "ZM"};
    GkRowClass found = {PG_GETARG_INT64(0)};

    return gk_row_result(fcinfo,
                         (Datum[]){Int32GetDatum(found.labelled ? found.system : 0),
                                   Int32GetDatum(found.system), Int32GetDatum((int32)found.target),
                                   CStringGetTextDatum(dimensions[found.dimensions]),
                                   BoolGetDatum(found.empty),
                                   BoolGetDatum(found.verdict == GK_DOES_NOT_CONVERT),
                                   BoolGetDatum(found.verdict == GK_CONVERTS_WITH_WARNING)},
                         NULL);
}
