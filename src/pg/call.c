/*
 * What the SQL functions have in common: reading arguments, returning rows, and finding gkutm's own
 * tables.
 *
 * Tables are found through the extension's schema in the catalog, never through the search path, so
 * that no user's table of the same name can take their place.
 */
#include "pg/call.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/tuplestore.h"

#define MAX_COLUMNS 16

static void *allocate(size_t bytes)
{
    return palloc_extended(bytes, MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
}

static void poll_interrupts(void)
{
    CHECK_FOR_INTERRUPTS();
}

const GkHost gk_host = {allocate, poll_interrupts};

static bool no_nulls[MaxTupleAttributeNumber];

static TupleDesc result_type(FunctionCallInfo fcinfo, MemoryContext context)
{
    TupleDesc type;

    if (get_call_result_type(fcinfo, NULL, &type) != TYPEFUNC_COMPOSITE)
        elog(ERROR, "the function is not declared to return a row");

    MemoryContext caller = MemoryContextSwitchTo(context);
    type = BlessTupleDesc(CreateTupleDescCopy(type));
    MemoryContextSwitchTo(caller);
    return type;
}

Datum gk_row_result(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
    GkCallSite *site = gk_call_site(fcinfo);

    if (site->row_type == NULL)
        site->row_type = result_type(fcinfo, fcinfo->flinfo->fn_mcxt);
    return HeapTupleGetDatum(heap_form_tuple(site->row_type, values, nulls ? nulls : no_nulls));
}

Datum gk_numbers_result(FunctionCallInfo fcinfo, const double *numbers, size_t count)
{
    Datum values[MAX_COLUMNS];

    for (size_t i = 0; i < count; i++)
        values[i] = Float8GetDatum(numbers[i]);
    return gk_row_result(fcinfo, values, NULL);
}

Datum gk_matrix_datum(const double *numbers, int rows, int columns)
{
    Datum *values = palloc(sizeof(Datum) * rows * columns);

    for (int i = 0; i < rows * columns; i++)
        values[i] = Float8GetDatum(numbers[i]);
    return PointerGetDatum(construct_md_array(values, NULL, 2, (int[]){rows, columns},
                                              (int[]){1, 1}, FLOAT8OID, sizeof(double),
                                              FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

void gk_begin_rows(FunctionCallInfo fcinfo)
{
    ReturnSetInfo *rows = (ReturnSetInfo *)fcinfo->resultinfo;

    if (rows == NULL || !IsA(rows, ReturnSetInfo) || !(rows->allowedModes & SFRM_Materialize))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("set-valued function called in context that cannot accept a set"));

    MemoryContext query = rows->econtext->ecxt_per_query_memory;
    MemoryContext caller = MemoryContextSwitchTo(query);
    rows->setResult =
        tuplestore_begin_heap(rows->allowedModes & SFRM_Materialize_Random, false, work_mem);
    MemoryContextSwitchTo(caller);
    rows->setDesc = result_type(fcinfo, query);
    rows->returnMode = SFRM_Materialize;
}

void gk_add_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
    const ReturnSetInfo *rows = (ReturnSetInfo *)fcinfo->resultinfo;

    tuplestore_putvalues(rows->setResult, rows->setDesc, values, nulls ? nulls : no_nulls);
}

void gk_require_arg(FunctionCallInfo fcinfo, int arg, const char *name)
{
    if (PG_ARGISNULL(arg))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("%s must not be null", name),
                errhint("If it comes from a join, the join missed this row."));
}

double gk_finite_arg(FunctionCallInfo fcinfo, int arg, const char *name)
{
    double value = PG_GETARG_FLOAT8(arg);

    if (!isfinite(value))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("%s is not finite", name), errdetail("The value is %g.", value),
                errhint("Use NULL for a value that is not known."));
    return value;
}

GkVec gk_vec_arg(FunctionCallInfo fcinfo, int first)
{
    double xyz[3];

    for (int i = 0; i < 3; i++)
        xyz[i] = gk_finite_arg(fcinfo, first + i, "coordinate");
    return (GkVec){xyz[0], xyz[1], xyz[2]};
}

GkVec gk_geocentric_arg(FunctionCallInfo fcinfo, int first, double lowest_m, double highest_m)
{
    GkVec point = gk_vec_arg(fcinfo, first);
    double height = gk_norm(point) - GK_MEAN_RADIUS_M;

    if (height < lowest_m || height > highest_m)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("coordinates are not geocentric"),
                errdetail("The point (%.12g, %.12g, %.12g) is %.0f km from the Earth's centre.",
                          point.x, point.y, point.z, gk_norm(point) / 1000),
                errhint("Give X, Y and Z in metres, as gkutm_to_geocentric returns them, not "
                        "eastings and northings."));
    return point;
}

bool gk_first_time_in_statement(int64 *last_time)
{
    int64 before = *last_time;

    *last_time = GetCurrentStatementStartTimestamp();
    return *last_time != before;
}

GkBuffer gk_new_buffer(size_t size)
{
    GkBuffer buffer = {palloc(size), size, 0};

    buffer.data[0] = '\0';
    return buffer;
}

Oid gk_extension_schema(const char *extension)
{
    Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
    ScanKeyData key;

    ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
                CStringGetDatum(extension));

    SysScanDesc scan = systable_beginscan(catalog, ExtensionNameIndexId, true, NULL, 1, &key);
    HeapTuple row = systable_getnext(scan);
    if (row == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("extension \"%s\" is not installed", extension));

    Oid schema = ((Form_pg_extension)GETSTRUCT(row))->extnamespace;
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return schema;
}

Oid gk_own_table(const char *name)
{
    Oid table = get_relname_relid(name, gk_extension_schema("gkutm"));

    if (!OidIsValid(table))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("gkutm's relation \"%s\" is missing", name),
                errhint("If it was renamed or moved, undo that."));
    return table;
}
