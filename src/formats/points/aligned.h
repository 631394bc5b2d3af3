/* Columns that are aligned with spaces under a ruled line, such as "------ ---------- -----". */
#ifndef GKUTM_FORMATS_POINTS_ALIGNED_H
#define GKUTM_FORMATS_POINTS_ALIGNED_H

#include "formats/points/record.h"

/* The first ruled line of several strokes in the text, or an empty text. */
GkText gk_find_rule(GkText text);
int gk_count_strokes(GkText rule);

/* Turns the words of a record into one field for each stroke. */
void gk_apply_rule(GkRecord *record, GkText rule);

#endif
