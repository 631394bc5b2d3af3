/* What every file that defines SQL functions needs from the server. Include this header first. */
#ifndef GKUTM_PG_CALL_H
#define GKUTM_PG_CALL_H

/* The library hides its symbols. Before version 16 the server's macros do not export their own. */
#include "pg_config.h"
#if PG_VERSION_NUM < 160000 && !defined(PGDLLEXPORT)
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

#include "postgres.h"

#include "fmgr.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#include "formats/buffer.h"

/* Opens the definition of a function that SQL can call. */
#define SQL_FUNCTION(name)                                                                         \
    PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                                      \
    PG_FUNCTION_INFO_V1(name);                                                                     \
    Datum name(PG_FUNCTION_ARGS)

/* Allocates in the current memory context, and polls for a cancel request. */
extern const GkHost gk_host;

/* Kept in fn_extra for one call site of a function that returns no set. */
typedef struct {
    TupleDesc row_type;
    void *set;           /* the GkSet of the last call */
    uint64_t generation; /* of the cache that holds it */
    bool constant_set;
} GkCallSite;

/* The state of this call site, which lasts as long as the query. */
static inline GkCallSite *gk_call_site(FunctionCallInfo fcinfo)
{
    FmgrInfo *function = fcinfo->flinfo;

    if (unlikely(function->fn_extra == NULL))
        function->fn_extra = MemoryContextAllocZero(function->fn_mcxt, sizeof(GkCallSite));
    return function->fn_extra;
}

/* The result of a function that returns one row. `nulls` may be NULL. */
Datum gk_row_result(FunctionCallInfo fcinfo, Datum *values, bool *nulls);
/* The same for a row of up to 16 double precision columns. */
Datum gk_numbers_result(FunctionCallInfo fcinfo, const double *numbers, size_t count);
/* A two-dimensional double precision array, given row by row. */
Datum gk_matrix_datum(const double *numbers, int rows, int columns);

/* A function that returns a set begins it, adds its rows, and returns (Datum)0. */
void gk_begin_rows(FunctionCallInfo fcinfo);
void gk_add_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls);

/* Raise an error that names the argument, for NULL and for a number that is not finite. */
void gk_require_arg(FunctionCallInfo fcinfo, int arg, const char *name);
double gk_finite_arg(FunctionCallInfo fcinfo, int arg, const char *name);
/* Three finite numbers from `first` on. */
GkVec gk_vec_arg(FunctionCallInfo fcinfo, int first);

/* The same for X, Y and Z from `lowest_m` to `highest_m` above the Earth's mean sphere. */
GkVec gk_geocentric_arg(FunctionCallInfo fcinfo, int first, double lowest_m, double highest_m);

/*
 * Lets a warning be given once for a statement instead of once for each row. The caller keeps
 * `last_time` in a static variable, which starts at 0.
 */
bool gk_first_time_in_statement(int64 *last_time);

/* Empty and terminated, in the current memory context. */
GkBuffer gk_new_buffer(size_t size);

/* The schema of an installed extension, and one of gkutm's own tables. */
Oid gk_extension_schema(const char *extension);
Oid gk_own_table(const char *name);

#endif
