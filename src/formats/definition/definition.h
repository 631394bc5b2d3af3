/* The definitions of reference systems, as spatial_ref_sys holds them: WKT, and PROJ's strings. */
#ifndef GKUTM_FORMATS_DEFINITION_DEFINITION_H
#define GKUTM_FORMATS_DEFINITION_DEFINITION_H

#include "formats/definition/proj_string.h"
#include "formats/definition/wkt.h"

/*
 * Reads a row's two texts, either of which may be empty. As in PostGIS, the WKT goes first. Returns
 * NULL, or a sentence that says why the row is no system that gkutm can use.
 */
const char *gk_read_system_definition(const char *srtext, const char *proj4text,
                                      GkSystemDefinition *definition);

#endif
