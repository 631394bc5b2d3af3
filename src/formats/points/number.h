/* The numbers and angles in a point file's fields, with what they show of the file's notation. */
#ifndef GKUTM_FORMATS_POINTS_NUMBER_H
#define GKUTM_FORMATS_POINTS_NUMBER_H

#include "formats/points/record.h"

/* Degrees, minutes, seconds and the hemisphere may each have a column. */
#define GK_MAX_SPAN 4

typedef struct {
    double value;
    int decimals;
    char mark;       /* the decimal mark, or 0 */
    char group;      /* the point or comma that groups its digits, or 0 */
    bool doubtful;   /* like 1.234, whose mark may as well group thousands */
    bool rounded;    /* like 7.45E+06, whose exponent hides whole metres */
    int parts;       /* of an angle, 1 to 3; 0 for a plain number */
    char hemisphere; /* of an angle, or 0 */
} GkNumber;

/* A lone point or comma is taken for the decimal mark. The unit m may follow. */
bool gk_read_number(GkText text, GkNumber *number);

/* The other reading of a doubtful number. */
static inline GkNumber gk_as_thousands(GkNumber number)
{
    return (GkNumber){.value = round(number.value * 1000), .group = number.mark};
}

/* The X (0), Y (1) or Z (2) of a WKT point. It is empty if the text is no such point. */
GkText gk_wkt_coordinate(GkText text, int axis);

/*
 * A number or an angle in `span` fields, or that axis of a WKT point if `wkt_axis` is not -1.
 * Returns NULL, or a sentence that says what is wrong.
 */
const char *gk_read_coordinate(const GkRecord *record, int column, int span, int wkt_axis,
                               GkNumber *number);

/* Whether a field says that there is no value. */
bool gk_is_missing(GkText text);

#endif
