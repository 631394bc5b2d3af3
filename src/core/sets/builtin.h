/*
 * The parameter sets that come with gkutm: a few with names of their own, which builtin.c lists,
 * and those that scripts/registry/generate imports from the EPSG registry.
 */
#ifndef GKUTM_CORE_SETS_BUILTIN_H
#define GKUTM_CORE_SETS_BUILTIN_H

#include "core/sets/params.h"

/* The complete set with this index, counted from 0. False past the last. */
bool gk_builtin_set(size_t index, GkParams *params);

/* The index of the set with this name, or SIZE_MAX. */
size_t gk_builtin_index(const char *name);

/*
 * Whether the set is a record that the EPSG registry defines for longitude and latitude only. Some
 * of those were fitted with true heights, and others with heights of 0. The record does not tell.
 */
bool gk_is_registered_in_2d(const GkParams *params);

/* For a registered set that was left out: how far it lies from its neighbours. Else 0. */
double gk_omitted_set_offset_m(const char *name);

/*
 * Where the datum's national set puts a geocentric point, which is right to within some metres. A
 * datum that many countries share has no national set, and the built-in set nearest to the point
 * stands in. False, and the point itself, if the datum has no built-in set at all.
 */
bool gk_national_target(GkDatumId datum, GkVec local, GkVec *target);

#endif
