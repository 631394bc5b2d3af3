/* A system as well-known text: GDAL's WKT1, Esri's dialect of it, or WKT2 (ISO 19162). */
#ifndef GKUTM_FORMATS_DEFINITION_WKT_H
#define GKUTM_FORMATS_DEFINITION_WKT_H

#include "core/registry/registry.h"
#include "formats/buffer.h"

/* Enough for any known system, in either form. */
#define GK_DEFINITION_BYTES 1024

/* NULL, or a sentence that says why it is no system that gkutm can use. */
const char *gk_read_wkt(const char *text, GkSystemDefinition *definition);

/* In GDAL's WKT1, as PostGIS has its own rows. */
void gk_write_wkt(const GkSystemRecord *record, GkBuffer *out);

#endif
