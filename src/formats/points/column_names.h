/* What the headings of a point file mean, in English, Serbian, Croatian and German. */
#ifndef GKUTM_FORMATS_POINTS_COLUMN_NAMES_H
#define GKUTM_FORMATS_POINTS_COLUMN_NAMES_H

#include "formats/points/record.h"

typedef enum {
    GK_UNKNOWN_HEADING,
    GK_OTHER_HEADING, /* known to be neither name, coordinate nor height */
    /* The later of these three makes the better name. */
    GK_ORDINAL_HEADING,
    GK_NUMBER_HEADING,
    GK_NAME_HEADING,
    GK_HEIGHT_HEADING,
    GK_EAST_HEADING,
    GK_NORTH_HEADING,
    GK_X_HEADING,
    GK_Y_HEADING,
} GkHeading;

typedef struct {
    int count;
    GkText texts[GK_MAX_FIELDS];
    GkHeading meanings[GK_MAX_FIELDS];
} GkHeader;

/* In any case and either script, with or without accents, units and further words. */
GkHeading gk_heading(GkText text);

/* Whether it has one of these words, which are in lower-case ASCII and set apart by spaces. */
bool gk_heading_mentions(GkText text, const char *words);

/* Between spaces, a unit is joined to the heading before it. The texts point into the record. */
void gk_read_header(const GkRecord *record, GkDelimiter delimiter, GkHeader *header);

/* The first heading after `first` that names the other axis, or -1. */
int gk_other_axis(const GkHeader *header, int first);

/* Whether every field is a unit, or its column's number, as in the second line of some headers. */
bool gk_is_units(const GkRecord *record);

#endif
