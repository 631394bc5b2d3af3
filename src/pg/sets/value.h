/* The type gkutm_params: a varlena that holds a set's binary form, in the server's encoding. */
#ifndef GKUTM_PG_SETS_VALUE_H
#define GKUTM_PG_SETS_VALUE_H

#include "pg/call.h"

#include "core/sets/sets.h"

/* Completes and checks the set, and raises an error if it is not sound. */
struct varlena *gk_params_datum(GkParams *params);

/* The set's strings stay in the detoasted datum. */
GkParams gk_params_of(Datum datum);
GkParams gk_params_of_bytes(const char *bytes, size_t length);

/* The binary form of a set as it is, unchecked. `room` is the most bytes that it can take. */
struct varlena *gk_params_bytes(const GkParams *params, size_t room);

/* Reads the text form, which is key=value pairs. */
struct varlena *gk_parse_params(const char *text);

/* NULL is an error. */
static inline GkParams gk_params_arg(FunctionCallInfo fcinfo, int arg)
{
    gk_require_arg(fcinfo, arg, "params");
    return gk_params_of(PG_GETARG_DATUM(arg));
}

#endif
