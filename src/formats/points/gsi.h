/* Leica's GSI format, with 8 or 16 characters of data in a word. */
#ifndef GKUTM_FORMATS_POINTS_GSI_H
#define GKUTM_FORMATS_POINTS_GSI_H

#include "formats/points/record.h"

/* The fields of a translated record, as the option `columns` would name them. */
#define GK_GSI_COLUMNS "name,easting,northing,height"

/* Whether the record begins with two GSI words. Words that no blank divides become fields. */
bool gk_is_gsi(GkRecord *record);

/* Replaces the words by GK_GSI_COLUMNS and a remark. False for a code block, which is no point. */
bool gk_translate_gsi(GkRecord *record);

#endif
