/* Lists the readings of a list that are possible in the reader's system. */
#ifndef GKUTM_FORMATS_POINTS_KNOWN_READINGS_H
#define GKUTM_FORMATS_POINTS_KNOWN_READINGS_H

#include "formats/points/layout.h"

typedef enum {
    GK_HEADED_PAIRS,  /* those that the header or the option `columns` gives */
    GK_UNNAMED_PAIRS, /* neighbouring columns whose headings mean nothing to the reader */
    GK_ALL_PAIRS,     /* any neighbouring columns */
} GkPairChoice;

/*
 * Sets the reader's `readings`, from left to right, by the sampled rows. They obey the option for
 * the order, but no heading yet.
 */
void gk_list_readings(GkPointReader *reader, GkPairChoice choice);

/* Of two numbers in the reader's record, in the better of their orders. `pair` may be NULL. */
GkLikeness gk_likeness_in_system(const GkPointReader *reader, const GkColumnPair *pair,
                                 const GkNumber numbers[2], bool few_fields);

#endif
