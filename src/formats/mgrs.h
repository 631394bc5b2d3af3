/* References of the Military Grid Reference System, in its UTM part: from 80 S up to 84 N. */
#ifndef GKUTM_FORMATS_MGRS_H
#define GKUTM_FORMATS_MGRS_H

#include "core/registry/registry.h"
#include "formats/buffer.h"

#define GK_MGRS_MAX_DIGITS 5
#define GK_MGRS_BYTES 16

/* The square that a reference names. */
typedef struct {
    int srid; /* 326zz or 327zz */
    GkVec centre;
    int digits;
} GkMgrsSquare;

/*
 * Writes the reference of a finite point in a system of the global datum, with 0 to
 * GK_MGRS_MAX_DIGITS digits per axis. False, with nothing written, in the polar regions.
 */
bool gk_mgrs_format(const GkSystem *system, GkVec point, int digits, GkBuffer *out);

/* Takes spaces and lower case. Returns NULL, or a sentence that says what is wrong. */
const char *gk_mgrs_parse(const char *text, size_t length, GkMgrsSquare *square);

#endif
