/* Reads gkutm_parameter_sets. Like a catalog, it is read whatever the caller's rights. */
#ifndef GKUTM_PG_SETS_LOOKUP_H
#define GKUTM_PG_SETS_LOOKUP_H

#include "pg/sets/value.h"

#include "nodes/pg_list.h"

/* Once per process: from then on a change to the table resets the cached plans. */
void gk_watch_sets(void);

/* Two snapshots that agree in these see the same rows, unless the table changed in between. */
typedef struct {
    TransactionId xmin, xmax;
    uint32 running, running_sub;
    CommandId command;
    uint32 changes;
} GkMoment;

/* That of the running statement. */
GkMoment gk_moment(void);

/* The set of this name as last committed, or as this transaction left it. */
struct varlena *gk_latest_set(const char *name);

/* The set that a text names or spells out. */
struct varlena *gk_set_of_text(const char *text);

/*
 * Where the connection's cache of conversions last had a named set. The cast from text announces
 * it, and the conversion that receives the set takes the announcement and brings it up to date.
 * With thousands of sets in one query, that spares hashing the value and waiting for memory.
 */
typedef struct {
    const struct varlena *params;
    void *set; /* a GkSet of that generation of the cache, or NULL */
    uint64_t generation;
    uintptr_t prefetch_from, prefetch_to; /* the addresses that a conversion will read first */
} GkSetHint;

extern GkSetHint *gk_announced_set;

/* The sets of a local datum, or with GK_NO_DATUM all sets, as pointers to GkParams. */
List *gk_sets_of(int datum);

#endif
