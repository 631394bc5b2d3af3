/* For the trigger of a view, which writes only the columns that changed. */
#include "pg/call.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/typcache.h"

typedef struct {
    Datum *values;
    bool *nulls;
} Row;

static Row row_arg(FunctionCallInfo fcinfo, int arg, TupleDesc type)
{
    Row row = {palloc0(sizeof(Datum) * type->natts), palloc(type->natts)};

    memset(row.nulls, true, type->natts);
    if (PG_ARGISNULL(arg))
        return row;

    HeapTupleHeader header = PG_GETARG_HEAPTUPLEHEADER(arg);
    HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};

    if (HeapTupleHeaderGetTypeId(header) != type->tdtypeid ||
        HeapTupleHeaderGetTypMod(header) != type->tdtypmod)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH), errmsg("rows are of different types"));
    heap_deform_tuple(&tuple, type, row.values, row.nulls);
    return row;
}

/* Compares bytes, as not every type has an equality. */
SQL_FUNCTION(gkutm_differing)
{
    if (PG_ARGISNULL(0) && PG_ARGISNULL(1))
        PG_RETURN_NULL();

    HeapTupleHeader either = PG_GETARG_HEAPTUPLEHEADER(PG_ARGISNULL(0) ? 1 : 0);
    TupleDesc type = lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(either),
                                                 HeapTupleHeaderGetTypMod(either));
    Row a = row_arg(fcinfo, 0, type), b = row_arg(fcinfo, 1, type);
    Datum *names = palloc(sizeof(Datum) * type->natts);
    int count = 0;

    for (int i = 0; i < type->natts; i++) {
        Form_pg_attribute column = TupleDescAttr(type, i);

        if (column->attisdropped || (a.nulls[i] && b.nulls[i]))
            continue;
        if (a.nulls[i] || b.nulls[i] ||
            !datum_image_eq(a.values[i], b.values[i], column->attbyval, column->attlen))
            names[count++] = NameGetDatum(&column->attname);
    }
    PG_RETURN_POINTER(construct_array(names, count, NAMEOID, NAMEDATALEN, false, TYPALIGN_CHAR));
}
