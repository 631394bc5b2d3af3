/*
 * The mathematics that needs no table: the ellipsoid, the transverse Mercator projection, and the
 * elementary functions and linear algebra under them.
 */
#ifndef GKUTM_CORE_GEODESY_GEODESY_H
#define GKUTM_CORE_GEODESY_GEODESY_H

#include "core/geodesy/elementary.h"
#include "core/geodesy/ellipsoid.h"
#include "core/geodesy/linalg.h"
#include "core/geodesy/tmerc.h"

#endif
