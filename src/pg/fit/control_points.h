/* Collects control points from geometries, and says what is wrong with them. */
#ifndef GKUTM_PG_FIT_CONTROL_POINTS_H
#define GKUTM_PG_FIT_CONTROL_POINTS_H

#include "pg/call.h"

#include "nodes/pg_list.h"

#include "core/fit/fit.h"

/* What a number of pairs suggest. */
typedef struct {
    size_t pairs, swapped_columns, swapped_source, swapped_target, far_apart;
    double farthest_m;
} GkSuspectPairs;

typedef struct {
    GkControl control;
    size_t capacity;
    int utm_zone; /* of all targets, or GK_ABSENT */
    GkSuspectPairs suspects;
    List *own_srids;  /* those that are defined only in spatial_ref_sys */
    GkParams carrier; /* a blank set that carries their definitions */
} GkCollection;

/* Arguments that a call may lack. `otherwise` also stands for a NULL sigma. */
double gk_sigma_arg(FunctionCallInfo fcinfo, int arg, double otherwise);
bool gk_ellipsoidal_arg(FunctionCallInfo fcinfo, int arg);

/*
 * False if either geometry is empty. A pair that cannot be read is an error. The first takes a
 * user's own system from the set. The second looks it up, and notes it in the collection.
 */
bool gk_pair_of(const GkParams *set, Datum source, Datum target, bool ellipsoidal_z, GkPair *pair);
bool gk_new_pair_of(GkCollection *collection, Datum source, Datum target, bool ellipsoidal_z,
                    GkPair *pair);

void gk_count_suspect_pair(GkSuspectPairs *suspects, unsigned swaps, double misfit_m);
/* `corrected` says whether the pairs were read the other way round. */
void gk_warn_of_swaps(const GkSuspectPairs *suspects, bool corrected);
void gk_report_far_apart(int level, const GkSuspectPairs *suspects);

/* It grows in the memory context in which it was made. */
GkCollection *gk_new_collection(MemoryContext context);
void gk_collect_point(GkCollection *collection, GkControlPoint point);
void gk_collect_pair(GkCollection *collection, const GkPair *pair, double sigma);

/* Makes a set carry the own systems of the points, so that it can convert from and to them. */
void gk_carry_own_systems(const GkCollection *collection, GkParams *params);

/* Raises the error for any status but GK_FIT_OK. */
void gk_require_fit(GkFitStatus status, const GkControl *control);

#endif
