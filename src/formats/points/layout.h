/* The layout of a point list, the state of its reader, and the steps that find the layout. */
#ifndef GKUTM_FORMATS_POINTS_LAYOUT_H
#define GKUTM_FORMATS_POINTS_LAYOUT_H

#include "formats/points/column_names.h"
#include "formats/points/places.h"

#define GK_MAX_POINT_FILE_BYTES (256 << 20)
#define GK_SAMPLE_RECORDS 1000

/* Two coordinates, and what the sampled rows have in their columns. Columns count from 0. */
typedef struct {
    int columns[2], span; /* where each begins, from left to right, and its number of columns */
    bool wkt;             /* both are in one column, as POINT (x y) */
    int rows, rows_by_likeness[GK_LIKENESS_COUNT];
} GkColumnPair;

/* What the caller knows. */
typedef struct {
    GkDelimiter delimiter; /* or GK_DELIMITER_COUNT; GK_SPACES stands for all kinds of spaces */
    char decimal;          /* or 0 */
    GkAxisOrder order;
    const char *columns;       /* headings set apart by commas, or NULL */
    const char *comment;       /* as in GkCursor; empty for a file without comments */
    const GkParams *params;    /* the set that will convert the points, or NULL */
    bool ellipsoidal;          /* of several heights, the ellipsoidal one is wanted */
    bool two_systems;          /* each row has its point twice, and each pair gets a reader */
    const GkColumnPair *taken; /* the pair of the first of those readers, for the second */
} GkPointsOptions;

typedef enum {
    GK_POINTS_OK,
    GK_POINTS_END,
    /* The file as a whole is refused. */
    GK_LONG_LINE,
    GK_BAD_COLUMNS,
    GK_NO_COORDINATES,
    GK_GEOCENTRIC_LIST,
    GK_MGRS_LIST,
    GK_UNCLEAR_COORDINATES,
    GK_UNCLEAR_ORDER,
    GK_CONTRADICTED_HEADER,
    GK_NAME_OR_HEIGHT,
    GK_UNCLEAR_HEIGHT,
    GK_UNCLEAR_GROUPS,
    /* One row is bad. */
    GK_TOO_WIDE,
    GK_OPEN_QUOTE,
    GK_SURPLUS_FIELDS,
    GK_MISSING_COORDINATE,
    GK_BAD_COORDINATE,
    GK_BAD_LISTED_HEIGHT,
    GK_ROUNDED_NUMBER,
    GK_UNCLEAR_DECIMAL,
    GK_OTHER_DECIMAL,
    GK_CUT_NUMBER,
    GK_OTHER_SIZE,
    GK_OTHER_ORDER,
    GK_COMMENT_OR_NAME,
} GkPointsStatus;

/* The row concerned is the reader's `record`. */
typedef struct {
    int column; /* or GK_NO_COLUMN */
    GkText value;
    const char *reason; /* a sentence, or NULL */
} GkPointsProblem;

typedef enum { GK_BY_VALUES, GK_BY_HEADER, GK_BY_FORMAT, GK_BY_OPTION } GkOrderSource;

typedef struct {
    GkDelimiter delimiter;
    GkText rule; /* the ruled line, for GK_RULED */
    GkColumnPair pair;
    int name, height;    /* or GK_NO_COLUMN */
    int width;           /* the number of columns */
    char decimal, group; /* the marks; 0 while unknown */
    GkAxisOrder order;
    GkOrderSource order_source;
    int size_class; /* GK_ANY_SIZE in a list without a single point */
    bool regional;  /* most sampled points lie in the region */

    int header_line, title_lines; /* 0 if there is none */
    GkText header_text, title;    /* the title is all that stands above the header or the points */
    GkHeader header;              /* by column; the option `columns` replaces its meanings */
    bool named_axes;              /* the header or the option names the coordinates */
    bool fixed;                   /* and it alone gave their columns */
    int most_fields;              /* that a row may have, or 0 */
    int fewest_fields;            /* of the sampled rows with a height */
    size_t height_reach; /* in aligned columns, how far a height ends behind the field before it */
} GkLayout;

/* The reader's `record` has its further fields. Texts last until the next point is read. */
typedef struct {
    GkText name; /* may be empty */
    GkVec at;    /* easting or longitude, northing or latitude, and the height or NaN */
} GkListedPoint;

/* Too large for the stack. A copy of `cursor` can be put back to read on from there again. */
typedef struct {
    const GkHost *host;
    GkPointsOptions options;
    GkPlaces places;
    GkCursor cursor;
    GkLayout layout;
    GkPointsProblem problem; /* set with every status past GK_POINTS_END */
    int commented_points, first_commented_line;
    GkRecord record, spare_record, header_record;
} GkPointReader;

static inline bool gk_pair_has(const GkColumnPair *pair, int column)
{
    return (column >= pair->columns[0] && column < pair->columns[0] + pair->span) ||
           (column >= pair->columns[1] && column < pair->columns[1] + pair->span);
}

static inline bool gk_is_extra_column(const GkLayout *layout, int column)
{
    return column != layout->name && column != layout->height &&
           !gk_pair_has(&layout->pair, column);
}

static inline bool gk_is_cut_at_spaces(const GkLayout *layout)
{
    return gk_is_spaces(layout->delimiter) && layout->delimiter != GK_RULED;
}

/* Whether the last heading stands over the rest of the line. */
static inline bool gk_is_open_ended(const GkLayout *layout)
{
    return gk_is_cut_at_spaces(layout) && layout->header_line > 0 &&
           gk_is_extra_column(layout, layout->header.count - 1);
}

/* layout.c: what the steps share. A sample goes through the first rows, in the reader's record. */
typedef struct {
    GkPointReader *reader;
    GkCursor cursor;
    int left;
} GkRowSample;

static inline GkRowSample gk_sample(GkPointReader *reader)
{
    return (GkRowSample){reader, reader->cursor, GK_SAMPLE_RECORDS};
}

bool gk_next_row(const GkLayout *layout, GkCursor *cursor, GkRecord *record);
bool gk_sample_next(GkRowSample *sample); /* leaves out comments */
bool gk_sample_next_point(GkRowSample *sample, GkNumber numbers[2]);
bool gk_read_pair_of(const GkPointReader *reader, const GkRecord *record, const GkColumnPair *pair,
                     GkNumber numbers[2]);
bool gk_has_point(const GkPointReader *reader, const GkRecord *record, GkNumber numbers[2]);
GkLikeness gk_typical_likeness(const GkColumnPair *pair);
bool gk_is_better_pair(const GkColumnPair *pair, const GkColumnPair *other);
/* Notes the problem of the reader's record, and returns `status`. */
GkPointsStatus gk_points_fault(GkPointReader *reader, GkPointsStatus status, int column,
                               const char *reason);

/* The steps of gk_points_open. Each is described in the file that is named here. */
GkPointsStatus gk_find_coordinates(GkPointReader *reader);     /* find_coordinates.c */
GkPointsStatus gk_apply_columns_option(GkPointReader *reader); /* columns_option.c */
GkPointsStatus gk_guess_columns(GkPointReader *reader);        /* guess_columns.c */
GkRowSample gk_find_header(GkPointReader *reader);             /* header_row.c */
void gk_lay_header_over_columns(GkPointReader *reader, int width);
void gk_pass_title(GkPointReader *reader);
GkPointsStatus gk_detect_layout(GkPointReader *reader);      /* detect_layout.c */
GkPointsStatus gk_check_digit_groups(GkPointReader *reader); /* digit_groups.c */
bool gk_may_cut_number(const GkLayout *layout, const GkRecord *record);

#endif
