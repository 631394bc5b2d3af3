/* The type gkutm_params: a varlena that holds a set's binary form, in the server's encoding. */
#ifndef GKUTM_PG_PARAMS_H
#define GKUTM_PG_PARAMS_H

#include "pg/call.h"

#include "core/params.h"

/* Completes and checks the set, and raises an error if it is not sound. */
struct varlena *gk_params_datum(GkParams *params);

/* The set's strings stay in the detoasted datum. */
GkParams gk_params_of(Datum datum);
GkParams gk_params_of_bytes(const char *bytes, size_t length);

PGDLLEXPORT Datum gkutm_params_in(PG_FUNCTION_ARGS);

/* NULL is an error. */
static inline GkParams gk_params_arg(FunctionCallInfo fcinfo, int arg)
{
    gk_require_arg(fcinfo, arg, "params");
    return gk_params_of(PG_GETARG_DATUM(arg));
}

#endif
