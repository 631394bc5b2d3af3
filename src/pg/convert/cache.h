/*
 * The connection's cache of sets, operations and tiles.
 *
 * Asking for a set may replace a full cache. That ends the life of every GkSet, and of every system
 * in a GkOutcome, from before. So a function holds one set at a time, and a loop that may fill the
 * cache asks for its set again in each round.
 */
#ifndef GKUTM_PG_CONVERT_CACHE_H
#define GKUTM_PG_CONVERT_CACHE_H

#include "pg/call.h"

#include "core/convert/convert.h"

/* NULL until a set was asked for. */
extern GkCache *gk_cache;
extern uint64_t gk_cache_generation;

GkSet *gk_set_of(Datum params);
GkSet *gk_find_set_arg(FunctionCallInfo fcinfo, int arg);

/* The set in an argument; NULL is an error. It keeps a GkCallSite in fn_extra. */
static inline GkSet *gk_set_arg(FunctionCallInfo fcinfo, int arg)
{
    const GkCallSite *site = fcinfo->flinfo->fn_extra;

    if (likely(site != NULL && site->constant_set && site->generation == gk_cache_generation &&
               !gk_cache_full(gk_cache)))
        return site->set;
    return gk_find_set_arg(fcinfo, arg);
}

#endif
