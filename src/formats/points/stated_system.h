/* What a title, a heading or a cell says about the reference system of the points. */
#ifndef GKUTM_FORMATS_POINTS_STATED_SYSTEM_H
#define GKUTM_FORMATS_POINTS_STATED_SYSTEM_H

#include "formats/points/record.h"

#define GK_MAX_STATED_SRIDS 4
#define GK_SEVERAL_ZONES (-1)

/* The word that explains a number. */
typedef enum {
    GK_NO_KEYWORD,
    GK_ZONE_KEYWORD,
    GK_GK_KEYWORD,
    GK_UTM_KEYWORD,
    GK_EPSG_KEYWORD
} GkKeyword;

/* Zero stands for what is not stated. */
typedef struct {
    int srids[GK_MAX_STATED_SRIDS];
    int zones[GK_EPSG_KEYWORD]; /* of no named projection, of Gauss-Krüger, and of UTM */
    int band;                   /* the capital letter after a zone */
} GkStatedSystem;

/*
 * Adds what the text says, as in "EPSG:32633", "UTM 33N" or "GK zone 7", to `stated`. A number at
 * its start has the `implied` keyword, as under the heading "zone". Returns whether it says any.
 */
bool gk_read_stated_system(GkText text, GkKeyword implied, GkStatedSystem *stated);

/* What the numbers under this heading are. */
GkKeyword gk_keyword_of_heading(GkText heading);

#endif
