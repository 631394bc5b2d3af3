/*
 * A set's binary form, on disk and on the wire: a version byte, then each field that is given, in
 * the order of gk_fields, as its index in one byte and its value. A text ends with a zero byte, a
 * choice is one byte, an integer four, a number an IEEE double; the high byte comes first. A list
 * of numbers begins with their count, in one byte.
 */
#ifndef GKUTM_FORMATS_PARAMS_BINARY_H
#define GKUTM_FORMATS_PARAMS_BINARY_H

#include "formats/buffer.h"
#include "formats/params/fields.h"

#define GK_PARAMS_VERSION 1
/* Enough for any complete set. */
#define GK_PARAMS_BINARY_BYTES 6144

void gk_params_encode(const GkParams *params, GkBuffer *out);

/* Leaves the set's strings in `bytes`. NULL, or why they are no set; see also gk_params_complete.
 */
const char *gk_params_decode(const uint8_t *bytes, size_t length, GkParams *params);

#endif
