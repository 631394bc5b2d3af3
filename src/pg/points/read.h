/* A point file as an argument: it is decoded and opened, and its bad lines are collected. */
#ifndef GKUTM_PG_POINTS_READ_H
#define GKUTM_PG_POINTS_READ_H

#include "pg/points/report.h"

/*
 * Every function that reads a file begins with these arguments. After the content, some have the
 * integer from_srid, or the boolean skip_bad, or both. gk_points_arg gives the place in each form.
 */
enum {
    GK_ENCODING_ARG = 1,
    GK_DELIMITER_ARG,
    GK_DECIMAL_ARG,
    GK_AXIS_ORDER_ARG,
    GK_COLUMNS_ARG,
    GK_COMMENT_ARG,
    GK_FILE_ARGS
};
int gk_points_arg(FunctionCallInfo fcinfo, int arg);
const char *gk_string_arg(FunctionCallInfo fcinfo, int arg); /* NULL for NULL */

/* The content is not NULL. The arguments fill in the first five of the options. */
GkPointFile *gk_open_point_file(FunctionCallInfo fcinfo, GkPointsOptions options, bool for_client);

/*
 * Reads the next good point into the file's `point`. What the caller allocates for one point is
 * freed by the next call. At the end it returns false, or raises the error about all bad lines.
 */
bool gk_next_point(GkPointFile *file);

/* Makes the line of the point that was just read a bad line. */
void gk_reject_point(GkPointFile *file, GkMessage message);

/* UTF-8 as a value of type text. */
Datum gk_utf8_datum(GkText text);

#endif
