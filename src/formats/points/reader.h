/*
 * Reads a surveyor's list of points from UTF-8 text.
 *
 * gk_points_open works out the layout from the first records: points_columns.c finds the delimiter
 * and, with points_place.c, the coordinates; points_header.c what stands above the first point; and
 * points_survey.c the notation, the order of the axes, the names and the heights. points_groups.c
 * looks for a second way to read the spaces. gk_points_next then holds every record to that layout.
 */
#ifndef GKUTM_FORMATS_POINTS_READER_H
#define GKUTM_FORMATS_POINTS_READER_H

#include "formats/points/state.h"

/* A text that is empty, or has nothing but comments and a header, is a list without points. */
GkPointsStatus gk_points_open(GkPointReader *reader, const GkHost *host, GkText text,
                              const GkPointsOptions *options);
GkPointsStatus gk_points_next(GkPointReader *reader, GkListedPoint *point);

#endif
