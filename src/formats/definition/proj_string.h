/* A system in PROJ's words, such as "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel". */
#ifndef GKUTM_FORMATS_DEFINITION_PROJ_STRING_H
#define GKUTM_FORMATS_DEFINITION_PROJ_STRING_H

#include "core/registry/registry.h"
#include "formats/buffer.h"

/* NULL, or a sentence that says why it is no system that gkutm can use. */
const char *gk_read_proj_string(const char *text, GkSystemDefinition *definition);

void gk_write_proj_string(const GkSystemRecord *record, GkBuffer *out);

#endif
