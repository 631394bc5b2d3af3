/* A point file as an argument: decoded, opened, and with its problems raised as errors. */
#ifndef GKUTM_PG_POINTS_READ_H
#define GKUTM_PG_POINTS_READ_H

#include "pg/convert/convert.h"

#include "formats/points/points.h"

/* Every function that reads a file begins with these arguments. */
enum {
    GK_CONTENT_ARG,
    GK_ENCODING_ARG,
    GK_DELIMITER_ARG,
    GK_DECIMAL_ARG,
    GK_AXIS_ORDER_ARG,
    GK_COLUMNS_ARG,
    GK_COMMENT_ARG,
    GK_FILE_ARGS
};

typedef struct {
    bool for_client; /* hints name the options of gkutm-convert instead of arguments */
    const char *encoding;
    int64 count; /* of the points read so far */
    GkListedPoint point;
    GkPointReader reader;
} GkPointFile;

/* The content is not NULL. `datum` and `ellipsoidal` are as in GkPointsOptions. */
GkPointFile *gk_open_point_file(FunctionCallInfo fcinfo, GkDatumId datum, bool ellipsoidal,
                                bool for_client);

/* Reads the next point into the file's `point`. False at the end. */
bool gk_next_point(GkPointFile *file);

/* NULL for NULL. */
const char *gk_string_arg(FunctionCallInfo fcinfo, int arg);

/* UTF-8 as a value of type text. */
Datum gk_utf8_datum(GkText text);

/* points_decode.c: the content as verified UTF-8, without mark. Sets the file's `encoding`. */
GkText gk_decode_point_file(GkPointFile *file, Datum content, const char *encoding);

/* points_report.c */
void gk_raise_points_problem(const GkPointFile *file, GkPointsStatus status);
/* The notice that says how the file was read. */
void gk_report_point_file(const GkPointFile *file);
/* How the user passes an argument, such as "axis_order => 'ne'" or "--axis-order ne". */
const char *gk_spell_option(const GkPointFile *file, const char *name, const char *value);
/* The beginning of some UTF-8, fit for a message. */
const char *gk_excerpt(GkText text);

#endif
