/* Reads gkutm_parameter_sets. Like a catalog, it is read whatever the caller's rights. */
#ifndef GKUTM_PG_SETS_H
#define GKUTM_PG_SETS_H

#include "pg/params.h"

/* Once per process: from then on a change to the table resets the cached plans. */
void gk_watch_sets(void);

/* The set of this name as last committed, or as this transaction left it. */
struct varlena *gk_latest_set(const char *name);

/* The names of the sets of a local datum whose area holds the point, as a list in prose; or NULL.
 */
const char *gk_covering_sets(GkDatumId datum, GkVec geodetic);

#endif
