/*
 * The aggregate _gkutm_tally: how often each of a few values occurs. Its state and its result are
 * a bigint array, in which each value is followed by its count.
 *
 * For a GROUP BY the planner would expect as many classes of rows as there are geometries. It would
 * clear a hash table of that size, or sort, and would leave parallel workers unused.
 */
#include "pg/call.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

typedef struct {
    int64 value, count;
} Entry;

static inline Entry *first_entry(ArrayType *tally)
{
    return (Entry *)ARR_DATA_PTR(tally);
}

static inline int entry_count(const ArrayType *tally)
{
    return ARR_NDIM(tally) == 0 ? 0 : ARR_DIMS(tally)[0] / 2;
}

/* Only an aggregate's state may be changed in place. */
static inline ArrayType *tally_arg(FunctionCallInfo fcinfo, int arg)
{
    ArrayType *tally = PG_GETARG_ARRAYTYPE_P(arg);

    if (unlikely(!AggCheckCallContext(fcinfo, NULL) || ARR_NDIM(tally) > 1 || ARR_HASNULL(tally)))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("this function is a part of the aggregate _gkutm_tally"));
    return tally;
}

static pg_noinline ArrayType *with_new_entry(ArrayType *tally, Entry entry)
{
    int count = entry_count(tally);
    const Entry *entries = first_entry(tally);
    Datum *numbers = palloc(sizeof(Datum) * 2 * (count + 1));
    int length = 0;

    for (int i = 0; i <= count; i++) {
        const Entry *next = i < count ? &entries[i] : &entry;

        numbers[length++] = Int64GetDatum(next->value);
        numbers[length++] = Int64GetDatum(next->count);
    }
    return construct_array(numbers, length, INT8OID, sizeof(int64), FLOAT8PASSBYVAL,
                           TYPALIGN_DOUBLE);
}

static inline ArrayType *add(ArrayType *tally, Entry entry)
{
    Entry *known = first_entry(tally);

    for (const Entry *end = known + entry_count(tally); known < end; known++) {
        if (known->value == entry.value) {
            known->count += entry.count;
            return tally;
        }
    }
    return with_new_entry(tally, entry);
}

SQL_FUNCTION(gkutm_tally_step)
{
    PG_RETURN_ARRAYTYPE_P(add(tally_arg(fcinfo, 0), (Entry){PG_GETARG_INT64(1), 1}));
}

SQL_FUNCTION(gkutm_tally_merge)
{
    ArrayType *tally = tally_arg(fcinfo, 0);
    ArrayType *other = tally_arg(fcinfo, 1);

    for (int i = 0; i < entry_count(other); i++)
        tally = add(tally, first_entry(other)[i]);
    PG_RETURN_ARRAYTYPE_P(tally);
}
