/*
 * Lists of points, as surveyors and spreadsheets save them. docs/point-files.md states the rules.
 *
 * gk_points_open settles the layout once, from the first rows. gk_points_next then holds each row
 * to that layout. A row that does not fit is a bad line, and has no effect on the rows after it.
 */
#ifndef GKUTM_FORMATS_POINTS_POINTS_H
#define GKUTM_FORMATS_POINTS_POINTS_H

#include "formats/points/csv.h"
#include "formats/points/encoding.h"
#include "formats/points/layout.h"

/* The text is UTF-8. One with nothing but comments and a header is a list without points. */
GkPointsStatus gk_points_open(GkPointReader *reader, const GkHost *host, GkText text,
                              const GkPointsOptions *options);
/* After a bad line, the next call goes on below it. */
GkPointsStatus gk_points_next(GkPointReader *reader, GkListedPoint *point);

#endif
