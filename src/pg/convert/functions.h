/* The core's entry point, with refusals raised as errors and one warning per statement. */
#ifndef GKUTM_PG_CONVERT_FUNCTIONS_H
#define GKUTM_PG_CONVERT_FUNCTIONS_H

#include "pg/convert/cache.h"

#include "core/convert/convert.h"

void gk_convert_or_raise(GkSet *set, GkRequest *request, const GkShape *shape, GkOutcome *outcome);
GkVec gk_convert_point_or_raise(GkSet *set, GkRequest *request, GkVec point, GkOutcome *outcome);

/* Once in a statement, for an outcome with caveats. */
void gk_warn_of_caveats(unsigned caveats, const GkParams *params);

/* An optional zone: GK_NO_ZONE for NULL. */
static inline int gk_zone_arg(FunctionCallInfo fcinfo, int arg)
{
    /* The lowest integer is no zone either, and must not pass for NULL. */
    return PG_ARGISNULL(arg) ? GK_NO_ZONE : Max(PG_GETARG_INT32(arg), GK_NO_ZONE + 1);
}

#endif
