/*
 * The connection's cache of sets, operations and tiles.
 *
 * Asking for a set may replace a full cache. That ends the life of every GkSet, and of every system
 * in a GkOutcome, from before. So a function holds one set at a time, and a loop that may fill the
 * cache asks for its set again in each round.
 */
#ifndef GKUTM_PG_CACHE_H
#define GKUTM_PG_CACHE_H

#include "pg/call.h"

#include "core/route.h"

/* NULL until a set was asked for. */
extern GkCache *gk_cache;
extern uint64_t gk_cache_generation;

/*
 * Where a set was last found. Announcing it before the set is asked for spares the hashing, and
 * lets the CPU fetch at once what it would else wait for piece by piece. The next gk_set_arg checks
 * and updates it, so it must stay in place until then, or until NULL is announced.
 */
typedef struct {
    const struct varlena *params;
    GkSet *set;
    uint64_t generation;
} GkSetHint;

void gk_announce_set(GkSetHint *hint);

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
