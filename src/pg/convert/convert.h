/*
 * Conversions as the server calls them: the cache of sets, geometries as arguments, and the
 * messages for refused input.
 */
#ifndef GKUTM_PG_CONVERT_CONVERT_H
#define GKUTM_PG_CONVERT_CONVERT_H

#include "pg/convert/cache.h"
#include "pg/convert/functions.h"
#include "pg/convert/geometry.h"
#include "pg/convert/problem.h"

#endif
