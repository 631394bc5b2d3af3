/* What the steps of the reader of point lists share: its options, the layout found, a problem. */
#ifndef GKUTM_FORMATS_POINTS_STATE_H
#define GKUTM_FORMATS_POINTS_STATE_H

#include "formats/points/axes.h"
#include "formats/points/column_names.h"

#define GK_MAX_POINT_FILE_BYTES (256 << 20)
#define GK_SAMPLE_RECORDS 1000
#define GK_NO_COLUMN (-1)

/* What the caller knows. Each overrides what the file suggests. */
typedef struct {
    GkDelimiter delimiter; /* or GK_DELIMITER_COUNT; GK_SPACES stands for all kinds of spaces */
    char decimal;          /* or 0 */
    GkAxisOrder order;
    const char *columns; /* headings set apart by commas, or NULL */
    const char *comment; /* as in GkCursor; empty for a file without comments */
    GkDatumId datum;     /* the local datum of the points, or GK_DATUM_COUNT */
    bool ellipsoidal;    /* of several heights, the ellipsoidal one is wanted */
} GkPointsOptions;

#define GK_NO_POINTS_OPTIONS                                                                       \
    ((GkPointsOptions){.delimiter = GK_DELIMITER_COUNT, .datum = GK_DATUM_COUNT})

typedef enum {
    GK_POINTS_OK,
    GK_POINTS_END,
    /* The file as a whole. */
    GK_LONG_LINE,
    GK_BAD_COLUMNS,
    GK_NO_COORDINATES,
    GK_UNCLEAR_COORDINATES,
    GK_UNCLEAR_ORDER,
    GK_CONTRADICTED_HEADER,
    GK_NAME_OR_HEIGHT,
    GK_UNCLEAR_HEIGHT,
    /* One record. */
    GK_TOO_WIDE,
    GK_OPEN_QUOTE,
    GK_SURPLUS_FIELDS,
    GK_MISSING_COORDINATE,
    GK_BAD_COORDINATE,
    GK_BAD_LISTED_HEIGHT,
    GK_ROUNDED_NUMBER,
    GK_UNCLEAR_DECIMAL,
    GK_OTHER_DECIMAL,
    GK_UNCLEAR_GROUPS,
    GK_OTHER_SIZE,
    GK_OTHER_ORDER,
    GK_COMMENT_OR_NAME,
} GkPointsStatus;

typedef struct {
    int line, column; /* 0 and GK_NO_COLUMN if none is concerned */
    GkText record, value;
    const char *reason; /* a sentence, or NULL */
} GkPointsProblem;

typedef enum { GK_BY_VALUES, GK_BY_HEADER, GK_BY_OPTION } GkOrderSource;

/* Columns count from 0. */
typedef struct {
    GkDelimiter delimiter;
    int coordinates[2], span; /* where each begins, from left to right, and its number of columns */
    int name, height;         /* or GK_NO_COLUMN */
    int width;                /* of the header or the widest sampled record */
    char decimal, group;      /* 0 while unknown */
    GkAxisOrder order;
    GkOrderSource order_source;
    int size_class;
    bool regional; /* most sampled points lie in the area of the local datums */

    int header_line, title_lines; /* 0 if there is none */
    GkText header_text;
    GkHeader header;     /* by column; from the option `columns`, the meanings */
    bool named_axes;     /* the header or the option names the coordinates */
    bool open_ended;     /* the last heading stands over the rest of the line */
    int most_fields;     /* that a record may have, or 0 */
    int fewest_fields;   /* of the sampled records with a height */
    size_t height_reach; /* in aligned columns, how far a height ends behind the field before it */
} GkLayout;

/* Its texts last until the next point is read. An empty one stands for none. */
typedef struct {
    int line;
    GkText name;
    GkVec at; /* easting or longitude, northing or latitude, and the height or NaN */
    int extra_count;
    GkText extras[GK_MAX_FIELDS];
} GkListedPoint;

/* Too large for the stack. A copy of `cursor` can be put back to read on from there again. */
typedef struct {
    const GkHost *host;
    GkPointsOptions options;
    GkCursor cursor;
    GkLayout layout;
    GkPointsProblem problem; /* set with every status past GK_POINTS_END */
    int commented_points, first_commented_line;
    GkRecord record, spare_record, header_record;
} GkPointReader;

static inline bool gk_is_coordinate_column(const GkLayout *layout, int column)
{
    return (column >= layout->coordinates[0] && column < layout->coordinates[0] + layout->span) ||
           (column >= layout->coordinates[1] && column < layout->coordinates[1] + layout->span);
}

static inline bool gk_is_extra_column(const GkLayout *layout, int column)
{
    return column != layout->name && column != layout->height &&
           !gk_is_coordinate_column(layout, column);
}

#endif
