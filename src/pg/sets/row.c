/* Turns a set into a row of gkutm_parameter_sets, and a row into a set. */
#include "pg/sets/row.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/typcache.h"

#include "core/sets/sets.h"
#include "formats/params/params.h"

static const Oid column_types[] = {[GK_FIELD_TEXT] = TEXTOID,
                                   [GK_FIELD_CHOICE] = TEXTOID,
                                   [GK_FIELD_INTEGER] = INT4OID,
                                   [GK_FIELD_NUMBER] = FLOAT8OID,
                                   [GK_FIELD_COVARIANCE] = FLOAT8ARRAYOID,
                                   [GK_FIELD_LIST] = FLOAT8ARRAYOID};

#define NO_COLUMN (-1)

/*
 * The search begins where the column is expected. The newer ones are missing between the
 * installation of a new library and ALTER EXTENSION ... UPDATE.
 */
static int column_index(TupleDesc type, const char *name, Oid column_type, int expected)
{
    for (int i = 0; i < type->natts; i++) {
        int index = (expected + i) % type->natts;
        Form_pg_attribute column = TupleDescAttr(type, index);

        if (strcmp(NameStr(column->attname), name) == 0 && column->atttypid == column_type)
            return index;
    }
    if (expected > GK_ORIGINAL_FIELDS)
        return NO_COLUMN;
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
            errmsg("gkutm_parameter_sets has no column \"%s\" of type %s", name,
                   format_type_be(column_type)));
}

static int field_column(TupleDesc type, const GkField *field)
{
    int index = (int)(field - gk_fields);

    /* The column "builtin" follows the original fields. */
    return column_index(type, field->name, column_types[field->kind],
                        index + (index >= GK_ORIGINAL_FIELDS));
}

static int read_choice(const GkField *field, const char *text)
{
    int choice = gk_field_choice(field, text);
    StringInfoData choices;

    if (choice != GK_ABSENT)
        return choice;
    initStringInfo(&choices);
    for (int i = 0; field->choices[i] != NULL; i++)
        appendStringInfo(&choices, "%s'%s'", i > 0 ? ", " : "", field->choices[i]);
    ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION), errmsg("unknown %s \"%s\"", field->name, text),
            errhint("Use one of %s.", choices.data));
}

/* In a GkParams, NaN and GK_ABSENT stand for NULL, so a column must not smuggle them in. */
static double read_number(const GkField *field, double value)
{
    if (!isfinite(value) || (field->kind == GK_FIELD_INTEGER && value < 0))
        ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION), errmsg("%s is out of range", field->name),
                errdetail("The value is %g.", value),
                errhint("Use NULL for a value that is not known."));
    return value;
}

static void read_covariance(const GkField *field, ArrayType *array, double *triangle)
{
    bool sound = ARR_NDIM(array) == 2 && ARR_DIMS(array)[0] == GK_PARAMETERS &&
                 ARR_DIMS(array)[1] == GK_PARAMETERS && !array_contains_nulls(array);
    typedef double Row[GK_PARAMETERS];
    const Row *matrix = (const void *)ARR_DATA_PTR(array);

    for (int i = 0; sound && i < GK_PARAMETERS; i++) {
        for (int j = 0; j <= i; j++) {
            triangle[gk_covariance_index(i, j)] = read_number(field, matrix[i][j]);
            sound = sound && fabs(matrix[i][j] - matrix[j][i]) <=
                                 1e-9 * sqrt(fabs(matrix[i][i] * matrix[j][j]));
        }
    }
    if (!sound)
        ereport(
            ERROR, errcode(ERRCODE_CHECK_VIOLATION),
            errmsg("covariance is not a symmetric 7 x 7 matrix"),
            errhint("Give it in the order tx, ty, tz, rx, ry, rz, scale_ppm and in their units."));
}

static void read_list(const GkField *field, ArrayType *array, double *list)
{
    if (ARR_NDIM(array) != 1 || ARR_DIMS(array)[0] > field->capacity || array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
                errmsg("%s is not a list of 1 to %d numbers", field->name, field->capacity));
    for (int i = 0; i < ARR_DIMS(array)[0]; i++)
        list[i] = read_number(field, ((const double *)(const void *)ARR_DATA_PTR(array))[i]);
}

static void read_field(const GkField *field, Datum value, void *member)
{
    switch (field->kind) {
    case GK_FIELD_TEXT:
        *(const char **)member = TextDatumGetCString(value);
        break;
    case GK_FIELD_CHOICE:
        *(int *)member = read_choice(field, TextDatumGetCString(value));
        break;
    case GK_FIELD_INTEGER:
        *(int *)member = (int)read_number(field, DatumGetInt32(value));
        break;
    case GK_FIELD_NUMBER:
        *(double *)member = read_number(field, DatumGetFloat8(value));
        break;
    case GK_FIELD_COVARIANCE:
        read_covariance(field, DatumGetArrayTypeP(value), member);
        break;
    case GK_FIELD_LIST:
        read_list(field, DatumGetArrayTypeP(value), member);
        break;
    }
}

GkParams gk_params_of_row(HeapTuple row, TupleDesc type)
{
    GkParams params = gk_params_blank();
    Datum *values = palloc(sizeof(Datum) * type->natts);
    bool *nulls = palloc(sizeof(bool) * type->natts);

    heap_deform_tuple(row, type, values, nulls);
    for (const GkField *field = gk_fields; field < gk_fields + GK_FIELD_COUNT; field++) {
        int column = field_column(type, field);

        if (column != NO_COLUMN && !nulls[column])
            read_field(field, values[column], gk_field(&params, field));
    }
    return params;
}

SQL_FUNCTION(gkutm_params_of_row)
{
    HeapTupleHeader header = PG_GETARG_HEAPTUPLEHEADER(0);
    TupleDesc type =
        lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header), HeapTupleHeaderGetTypMod(header));
    HeapTupleData row = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
    GkParams params = gk_params_of_row(&row, type);

    ReleaseTupleDesc(type);
    PG_RETURN_POINTER(gk_params_datum(&params));
}

static Datum list_datum(const double *list, int count)
{
    Datum *elements = palloc(count * sizeof(Datum));

    for (int i = 0; i < count; i++)
        elements[i] = Float8GetDatum(list[i]);
    return PointerGetDatum(construct_array(elements, count, FLOAT8OID, sizeof(float8),
                                           FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

static Datum field_datum(const GkField *field, const void *member)
{
    double matrix[GK_PARAMETERS * GK_PARAMETERS];

    if (field->kind == GK_FIELD_TEXT)
        return CStringGetTextDatum(*(const char *const *)member);
    if (field->kind == GK_FIELD_CHOICE)
        return CStringGetTextDatum(field->choices[*(const int *)member]);
    if (field->kind == GK_FIELD_INTEGER)
        return Int32GetDatum(*(const int *)member);
    if (field->kind == GK_FIELD_NUMBER)
        return Float8GetDatum(*(const double *)member);
    if (field->kind == GK_FIELD_LIST)
        return list_datum(member, gk_field_doubles(field, member));
    for (int i = 0; i < GK_PARAMETERS * GK_PARAMETERS; i++)
        matrix[i] =
            ((const double *)member)[gk_covariance_index(i / GK_PARAMETERS, i % GK_PARAMETERS)];
    return gk_matrix_datum(matrix, GK_PARAMETERS, GK_PARAMETERS);
}

static bool is_builtin(Datum set, const char *name)
{
    GkParams builtin;

    return gk_builtin_set(gk_builtin_index(name), &builtin) &&
           DatumGetBool(
               DirectFunctionCall2(byteaeq, set, PointerGetDatum(gk_params_datum(&builtin))));
}

SQL_FUNCTION(gkutm_describe)
{
    GkParams params = gk_params_arg(fcinfo, 0);
    TupleDesc type;

    get_call_result_type(fcinfo, NULL, &type);

    Datum *values = palloc(sizeof(Datum) * type->natts);
    bool *nulls = memset(palloc(sizeof(bool) * type->natts), true, sizeof(bool) * type->natts);
    for (const GkField *field = gk_fields; field < gk_fields + GK_FIELD_COUNT; field++) {
        int column = field_column(type, field);

        if (column == NO_COLUMN && (params.model != GK_ABSENT || params.systems != NULL ||
                                    params.grid_method != GK_ABSENT))
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("this kind of set needs a newer version of the extension"),
                    errhint("Run ALTER EXTENSION gkutm UPDATE."));
        if (column == NO_COLUMN)
            continue;
        nulls[column] = !gk_field_given(&params, field);
        if (!nulls[column])
            values[column] = field_datum(field, gk_field_value(&params, field));
    }
    int column = column_index(type, "builtin", BOOLOID, GK_ORIGINAL_FIELDS);
    nulls[column] = false;
    values[column] = BoolGetDatum(is_builtin(PG_GETARG_DATUM(0), params.name));
    return gk_row_result(fcinfo, values, nulls);
}

SQL_FUNCTION(gkutm_builtin_sets)
{
    GkParams params;

    gk_begin_rows(fcinfo);
    for (size_t i = 0; gk_builtin_set(i, &params); i++)
        gk_add_row(
            fcinfo,
            (Datum[]){CStringGetTextDatum(params.name), PointerGetDatum(gk_params_datum(&params))},
            NULL);
    return (Datum)0;
}
