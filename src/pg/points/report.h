/* An open point file, and what is said about it: how it was read, or why it could not be. */
#ifndef GKUTM_PG_POINTS_REPORT_H
#define GKUTM_PG_POINTS_REPORT_H

#include "pg/convert/convert.h"

#include "formats/points/points.h"

typedef struct {
    bool for_client; /* hints name the options of gkutm-convert instead of arguments */
    bool skip_bad, shows_progress;
    const char *encoding;
    GkText text;
    int64 count, bad_count; /* of the good and the bad lines so far */
    GkMessage first_bad;
    StringInfoData bad_list;
    MemoryContext memory, row_memory;
    GkListedPoint point;
    GkPointReader reader;
} GkPointFile;

/* For a bad line, the message does not yet have the line's number or text. */
GkMessage gk_explain_points(GkPointFile *file, GkPointsStatus status);
/* The notice that says how the file was read. */
void gk_report_point_file(const GkPointFile *file);
/* Where the order of the axes is open to doubt. That notice includes it. */
void gk_warn_of_order(const GkPointFile *file);
/* The part of the notice that names the columns of the coordinates. */
const char *gk_describe_pair(const GkLayout *layout);
/* How the user passes an argument, such as "axis_order => 'ne'" or "--axis-order ne". */
const char *gk_spell_option(const GkPointFile *file, const char *name, const char *value);
/* The beginning of some UTF-8, fit for a message. */
const char *gk_excerpt(GkText text);

/* decode.c: the content as verified UTF-8, without byte-order mark. Sets the file's `encoding`. */
GkText gk_decode_point_file(GkPointFile *file, Datum content, const char *encoding);

#endif
