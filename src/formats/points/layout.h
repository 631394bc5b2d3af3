/* The layout of a point list, the state of its reader, and the steps that find the layout. */
#ifndef GKUTM_FORMATS_POINTS_LAYOUT_H
#define GKUTM_FORMATS_POINTS_LAYOUT_H

#include "formats/points/column_names.h"
#include "formats/points/guess/places.h"
#include "formats/points/known/system.h"
#include "formats/points/stated_system.h"

#define GK_MAX_POINT_FILE_BYTES (256 << 20)
#define GK_SAMPLE_RECORDS 1000
#define GK_SEARCHED_COLUMNS 48
#define GK_MAX_READINGS 16

/* Two coordinates, and what the sampled rows have in their columns. Columns count from 0. */
typedef struct {
    int columns[2], span; /* where each begins, from left to right, and its number of columns */
    bool wkt;             /* both are in one column, as POINT (x y) */
    int rows, rows_by_likeness[GK_LIKENESS_COUNT];
} GkColumnPair;

/* Which pair to take where several are possible in a known system, as the two of a fit may be. */
typedef enum { GK_ONLY_PAIR, GK_FIRST_PAIR, GK_LAST_PAIR } GkPairToTake;

/* What the caller knows. */
typedef struct {
    GkDelimiter delimiter; /* or GK_DELIMITER_COUNT; GK_SPACES stands for all kinds of spaces */
    char decimal;          /* or 0 */
    GkAxisOrder order;
    const char *columns;        /* headings set apart by commas, or NULL */
    const char *comment;        /* as in GkCursor; empty for a file without comments */
    const GkListSystem *system; /* of the points, or NULL if the caller does not know it */
    const GkParams *params;     /* the set that will convert the points, or NULL */
    const GkBox *area;          /* in degrees: where that conversion needs them to lie, or NULL */
    bool ellipsoidal;           /* of several heights, the ellipsoidal one is wanted */
    bool never_guess;           /* degrees that are possible in both orders are refused too */
    bool two_systems;           /* each row has its point twice, and each pair gets a reader */
    const GkColumnPair *taken;  /* the pair of the first of those readers, for the second */
    GkPairToTake takes;
} GkPointsOptions;

typedef enum {
    GK_POINTS_OK,
    GK_POINTS_END,
    /* The file as a whole is refused. */
    GK_LONG_LINE,
    GK_BAD_COLUMNS,
    GK_NO_COORDINATES,
    GK_NO_READING,
    GK_SEVERAL_READINGS,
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
    GK_IMPOSSIBLE_POINT,
    GK_OTHER_ORDER,
    GK_COMMENT_OR_NAME,
} GkPointsStatus;

/* The row concerned is the reader's `record`. */
typedef struct {
    int column; /* or GK_NO_COLUMN */
    GkText value;
    const char *reason; /* a sentence, or NULL */
} GkPointsProblem;

typedef enum {
    GK_BY_VALUES,
    GK_BY_HEADER,
    GK_BY_FORMAT,
    GK_BY_OPTION,
    GK_BY_SYSTEM,   /* the other order is not possible in it */
    GK_BY_REGISTRY, /* both are possible, and X and Y mean what the registry says */
    GK_BY_REGION,   /* both are possible as degrees, and one lies in the region of the guesses */
} GkOrderSource;

/* One way to read a list in a known system. */
typedef struct {
    GkColumnPair pair;
    GkAxisOrder order;
    GkOrderSource order_source;
    int name, height; /* or GK_NO_COLUMN; set for GK_SEVERAL_READINGS */
} GkReading;

typedef struct {
    GkDelimiter delimiter;
    GkText rule; /* the ruled line, for GK_RULED */
    GkColumnPair pair;
    int name, height;    /* or GK_NO_COLUMN */
    int width;           /* the number of columns */
    char decimal, group; /* the marks; 0 while unknown */
    GkAxisOrder order;
    GkOrderSource order_source;
    int size_class;      /* GK_ANY_SIZE in a list without a single point */
    bool regional;       /* most sampled points lie where points are expected */
    bool against_system; /* the caller's order puts them outside its area, and the other inside */

    int header_line, title_lines; /* 0 if there is none */
    GkText header_text, title;    /* the title is all that stands above the header or the points */
    GkHeader header;              /* by column; the option `columns` replaces its meanings */
    bool named_axes;              /* the header or the option names the coordinates */
    bool fixed;                   /* and it alone gave their columns */
    GkColumnPair headed_pairs[GK_MAX_READINGS]; /* those that the header offers */
    int headed_count;
    int most_fields;     /* that a row may have, or 0 */
    int fewest_fields;   /* of the sampled rows with a height */
    size_t height_reach; /* in aligned columns, how far a height ends behind the field before it */
} GkLayout;

/* The reader's `record` has its further fields. Texts last until the next point is read. */
typedef struct {
    GkText name; /* may be empty */
    GkVec at;    /* easting or longitude, northing or latitude, and the height or NaN */
} GkListedPoint;

/* Where a list states its system. */
typedef struct {
    GkStatedSystem title;              /* with the headings of the coordinates */
    GkKeyword keywords[GK_MAX_FIELDS]; /* of each column that states a system */
    int columns;                       /* none is past this number */
} GkStatements;

typedef struct GkPointReader GkPointReader;

/*
 * All that depends on what the numbers mean. There are two sets of rules: those in known/ hold the
 * numbers to a known system, and those in guess/ go by their looks. The steps are in their order.
 */
typedef struct {
    /* Of two numbers in the reader's record. `pair` has their columns, and may be NULL. */
    GkLikeness (*likeness)(const GkPointReader *reader, const GkColumnPair *pair,
                           const GkNumber numbers[2], bool few_fields);
    /* Whether a row with these numbers counts as a point while the layout is being found. */
    bool (*is_point)(const GkPointReader *reader, const GkNumber numbers[2]);
    /* Sets the layout's pair, under one delimiter, where no header gives it. */
    GkPointsStatus (*find_columns)(GkPointReader *reader);
    /* Once the delimiter is chosen: may choose another pair, and sets the class of sizes. */
    GkPointsStatus (*settle_pair)(GkPointReader *reader);
    /* The layout has the order that an option, a heading or the format states, if any does. */
    GkPointsStatus (*settle_order)(GkPointReader *reader);
    /* For each row. `at` has the numbers in the layout's order. */
    GkPointsStatus (*check_point)(GkPointReader *reader, const GkNumber numbers[2], GkVec at);
} GkPointRules;

/* Too large for the stack. A copy of `cursor` can be put back to read on from there again. */
struct GkPointReader {
    const GkHost *host;
    GkPointsOptions options;
    const GkPointRules *rules;
    bool has_system;
    GkListSystem system;                 /* from the options or the file */
    GkReading readings[GK_MAX_READINGS]; /* those that remain in it */
    int reading_count;
    GkPlaces places; /* without a system */
    GkStatements statements;
    GkCursor cursor;
    GkLayout layout;
    GkPointsProblem problem; /* set with every status past GK_POINTS_END */
    int commented_points, first_commented_line;
    GkRecord record, spare_record, header_record;
};

static inline bool gk_pair_has(const GkColumnPair *pair, int column)
{
    return (column >= pair->columns[0] && column < pair->columns[0] + pair->span) ||
           (column >= pair->columns[1] && column < pair->columns[1] + pair->span);
}

/* For pairs whose coordinates stand side by side. */
static inline bool gk_pairs_overlap(const GkColumnPair *a, const GkColumnPair *b)
{
    return a->columns[0] < b->columns[1] + b->span && b->columns[0] < a->columns[1] + a->span;
}

static inline GkLikeness gk_likeness(const GkPointReader *reader, const GkNumber numbers[2],
                                     bool few_fields)
{
    return reader->rules->likeness(reader, NULL, numbers, few_fields);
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
/* The order that an option, the format or the headings of a pair state. X and Y state none. */
GkAxisOrder gk_stated_order(const GkPointReader *reader, const GkColumnPair *pair,
                            GkOrderSource *source);
/* Notes the problem of the reader's record, and returns `status`. */
GkPointsStatus gk_points_fault(GkPointReader *reader, GkPointsStatus status, int column,
                               const char *reason);

/* The steps of gk_points_open. Each is described in the file that is named here. */
GkPointsStatus gk_find_coordinates(GkPointReader *reader);     /* find_coordinates.c */
GkPointsStatus gk_apply_columns_option(GkPointReader *reader); /* columns_option.c */
GkRowSample gk_find_header(GkPointReader *reader);             /* header_row.c */
void gk_lay_header_over_columns(GkPointReader *reader, int width);
void gk_pass_title(GkPointReader *reader);
GkPointsStatus gk_detect_layout(GkPointReader *reader); /* detect_layout.c */
GkPointsStatus gk_find_name_and_height(GkPointReader *reader);
GkPointsStatus gk_check_digit_groups(GkPointReader *reader); /* digit_groups.c */
bool gk_may_cut_number(const GkLayout *layout, const GkRecord *record);

#endif
