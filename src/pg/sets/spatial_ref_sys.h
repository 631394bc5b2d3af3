/*
 * The systems that users define in PostGIS's table spatial_ref_sys. Whatever calls these functions
 * reads that table, and so is STABLE at best.
 */
#ifndef GKUTM_PG_SETS_SPATIAL_REF_SYS_H
#define GKUTM_PG_SETS_SPATIAL_REF_SYS_H

#include "pg/sets/value.h"

/*
 * The system of any SRID: a supported one, or else its row. `expected_datum` is the local datum to
 * prefer for a row that names none, or GK_NO_DATUM. For an SRID that gkutm cannot use, the first
 * returns false and the second raises an error that says why.
 */
bool gk_system_of_row(int srid, int expected_datum, GkSystem *system);
GkSystem gk_require_system_of_row(int srid, int expected_datum);

/*
 * Makes the set carry the system of this SRID, or raises that error. Nothing changes for 0, for an
 * SRID that the set can convert already, and for a plane set.
 */
void gk_params_with_system(GkParams *params, int srid);

#endif
