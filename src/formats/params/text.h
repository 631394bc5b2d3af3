/*
 * A set's text form: key=value pairs between spaces, in any order. A value with spaces stands in
 * double quotes, and a quote in it is doubled. The covariance is its lower triangle, row by row,
 * between commas. On input, PROJ's +towgs84 can stand for the seven values and their convention.
 * Without a source_datum, the values of a built-in set have that set's datum.
 */
#ifndef GKUTM_FORMATS_PARAMS_TEXT_H
#define GKUTM_FORMATS_PARAMS_TEXT_H

#include "formats/buffer.h"
#include "formats/params/fields.h"

/* Enough for any complete set. */
#define GK_PARAMS_TEXT_BYTES 12288

typedef struct {
    const char *message; /* NULL on success */
    const char *key;
} GkTextFault;

/* Cuts `text` up, and leaves the set's strings in it. The set still needs gk_params_complete. */
GkTextFault gk_params_parse(char *text, GkParams *params);

void gk_params_format(const GkParams *params, GkBuffer *out);

#endif
