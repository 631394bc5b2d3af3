/* The steps of gk_points_open, and what they share. Each goes on from the reader's cursor. */
#ifndef GKUTM_FORMATS_POINTS_LAYOUT_H
#define GKUTM_FORMATS_POINTS_LAYOUT_H

#include "formats/points/state.h"

/* Sets the coordinates and the meanings of the header. */
GkPointsStatus gk_read_columns_option(GkPointReader *reader);
/* Finds the delimiter, the coordinates and their size class. GK_POINTS_END without any points. */
GkPointsStatus gk_find_columns(GkPointReader *reader);
/* Reads the header, and moves the cursor to the first record that must be a point. */
void gk_pass_header(GkPointReader *reader);
/* Completes the layout. */
GkPointsStatus gk_survey(GkPointReader *reader);
/* Refuses a layout that may have taken a name for a group of digits, or such groups for
 * coordinates. */
GkPointsStatus gk_check_groups(GkPointReader *reader);

/* Whether a space between two fields may rather group the digits of a coordinate or a height. */
bool gk_may_cut_number(const GkLayout *layout, const GkRecord *record);

/* Goes through the first records, in the reader's `record`. */
typedef struct {
    GkPointReader *reader;
    GkCursor cursor;
    int left;
} GkSample;

static inline GkSample gk_sample(GkPointReader *reader)
{
    return (GkSample){reader, reader->cursor, GK_SAMPLE_RECORDS};
}

/* Comments come too, but do not count. */
bool gk_sample_next(GkSample *sample);
/* The next record that is no comment and has coordinates of the file's size class. */
bool gk_sample_next_point(GkSample *sample, GkNumber pair[2]);

/* Beside 4.960.703, the number 454.578 is whole. */
void gk_settle_doubts(char decimal, GkNumber pair[2]);
/* Whether both coordinates can be read, in any notation. */
bool gk_read_both(const GkPointReader *reader, const GkRecord *record, const int columns[2],
                  int span, GkNumber pair[2]);

static inline bool gk_has_point(const GkPointReader *reader, const GkRecord *record,
                                GkNumber pair[2])
{
    return gk_read_both(reader, record, reader->layout.coordinates, reader->layout.span, pair) &&
           gk_size_class(pair) == reader->layout.size_class;
}

/* Notes the problem, and returns `status`. `record` may be NULL. */
GkPointsStatus gk_points_fault(GkPointReader *reader, GkPointsStatus status, const GkRecord *record,
                               int column, const char *reason);

#endif
