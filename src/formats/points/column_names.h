/* What the headings of a point file mean, in English, Serbian, Croatian and German. */
#ifndef GKUTM_FORMATS_POINTS_COLUMN_NAMES_H
#define GKUTM_FORMATS_POINTS_COLUMN_NAMES_H

#include "formats/points/record.h"

typedef enum {
    GK_UNKNOWN_HEADING,
    GK_OTHER_HEADING, /* known to be neither name, coordinate nor height */
    /* The later of these three makes the better name, and of the next two the better height. */
    GK_ORDINAL_HEADING,
    GK_NUMBER_HEADING,
    GK_NAME_HEADING,
    GK_COMPOUND_HEIGHT_HEADING,
    GK_HEIGHT_HEADING,
    GK_EAST_HEADING,
    GK_NORTH_HEADING,
    GK_X_HEADING,
    GK_Y_HEADING,
    GK_HEADING_COUNT
} GkHeading;

typedef struct {
    int count;
    GkText texts[GK_MAX_FIELDS];
    GkHeading meanings[GK_MAX_FIELDS];
    int partners[GK_MAX_FIELDS]; /* for the first heading of a pair, the second; otherwise 0 */
} GkHeader;

static inline bool gk_is_axis(GkHeading meaning)
{
    return meaning >= GK_EAST_HEADING;
}

/* GK_HEADING_COUNT for a heading that is no axis. */
GkHeading gk_other_axis(GkHeading axis);

/* Between spaces, a unit is joined to the heading before it. The texts point into the record. */
void gk_read_header(GkRecord *record, GkDelimiter delimiter, GkHeader *header);

/* Whether it has one of these words, which are in lower-case ASCII and set apart by spaces. */
bool gk_heading_mentions(GkText text, const char *words);

/* Whether every field is a unit, or its column's number, as in the second line of some headers. */
bool gk_is_units(const GkRecord *record);

#endif
