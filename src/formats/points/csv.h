/* Writes the fields of a list of points, so that a spreadsheet takes no text for a formula. */
#ifndef GKUTM_FORMATS_POINTS_CSV_H
#define GKUTM_FORMATS_POINTS_CSV_H

#include "formats/buffer.h"
#include "formats/points/record.h"

/* No line of a record's fields and a few numbers is longer. */
#define GK_MAX_CSV_LINE_BYTES (2 * GK_MAX_LINE_BYTES + 16 * GK_MAX_FIELDS + 256)

/* With `excel`: semicolons, decimal commas and CR LF, as in a Serbian or German Excel. */
static inline char gk_csv_delimiter(bool excel)
{
    return excel ? ';' : ',';
}

/* A name is always text. Another field may be a number, which is then left as it is. */
void gk_csv_text(GkBuffer *out, bool excel, GkText text, bool is_name);

/* Rounded to 1 to 9 decimals, with fewer than 18 digits in all. NaN is written as nothing. */
void gk_csv_number(GkBuffer *out, bool excel, double value, int decimals);

#endif
