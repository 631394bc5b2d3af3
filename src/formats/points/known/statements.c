/* Finds where a list states its system: in the title, in headings, or in a column. */
#include "formats/points/known/known.h"

#define VARIOUS (-1)
/* A column without a telling heading shows in so many rows whether it has codes. */
#define FIRST_ROWS 3

/* These steps use the spare record, because a message may be about the reader's own. */
static bool next_row(GkPointReader *reader, GkCursor *cursor)
{
    while (gk_next_row(&reader->layout, cursor, &reader->spare_record)) {
        reader->host->poll();
        if (reader->spare_record.comment_mark == 0)
            return true;
    }
    return false;
}

/* A column states a system if a sampled cell does: under its heading, or as in "EPSG:25833". */
static GkKeyword keyword_of_column(GkPointReader *reader, int column)
{
    GkKeyword keyword = reader->options.columns == NULL
                            ? gk_keyword_of_heading(reader->layout.header.texts[column])
                            : GK_NO_KEYWORD;
    GkCursor cursor = reader->cursor;

    for (int left = keyword == GK_NO_KEYWORD ? FIRST_ROWS : GK_SAMPLE_RECORDS;
         left > 0 && next_row(reader, &cursor); left--) {
        GkText cell = gk_field(&reader->spare_record, column);
        bool is_code = cell.length > 5 && gk_text_among((GkText){cell.at, 5}, "epsg: srid=");

        if ((keyword != GK_NO_KEYWORD || is_code) &&
            gk_read_stated_system(cell, keyword, &(GkStatedSystem){0}))
            return is_code ? GK_EPSG_KEYWORD : keyword;
    }
    return GK_NO_KEYWORD;
}

void gk_find_statements(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    GkStatements *statements = &reader->statements;
    /* A refused list has no width yet. */
    int width = layout->width > 0 ? layout->width : reader->record.count;

    *statements = (GkStatements){0};
    gk_read_stated_system(layout->title, GK_NO_KEYWORD, &statements->title);
    for (int column = 0; column < width && (layout->pair.rows > 0 || layout->width > 0); column++) {
        if (gk_pair_has(&layout->pair, column) && !layout->pair.wkt)
            gk_read_stated_system(layout->header.texts[column], GK_NO_KEYWORD, &statements->title);
        else if ((statements->keywords[column] = keyword_of_column(reader, column)) !=
                 GK_NO_KEYWORD)
            statements->columns = column + 1;
    }
}

/* The code that the rows of the whole list state: 0 for none, or VARIOUS. A zone is no code. */
static int code_of_rows(GkPointReader *reader)
{
    const GkStatements *statements = &reader->statements;
    int code = 0;

    for (GkCursor cursor = reader->cursor; statements->columns > 0 && next_row(reader, &cursor);) {
        GkStatedSystem stated = {0};

        for (int column = 0; column < statements->columns; column++)
            if (statements->keywords[column] == GK_EPSG_KEYWORD)
                gk_read_stated_system(gk_field(&reader->spare_record, column), GK_EPSG_KEYWORD,
                                      &stated);
        if (stated.srids[1] != 0 || (code != 0 && stated.srids[0] != 0 && stated.srids[0] != code))
            return VARIOUS;
        code = code != 0 ? code : stated.srids[0];
    }
    return code;
}

/* Whether some sampled row has a point of the system in the layout's columns. */
static bool holds_a_point(GkPointReader *reader, const GkListSystem *system)
{
    GkCursor cursor = reader->cursor;
    GkNumber pair[2];

    for (int left = GK_SAMPLE_RECORDS; left > 0 && next_row(reader, &cursor); left--)
        if (gk_read_pair_of(reader, &reader->spare_record, &reader->layout.pair, pair) &&
            (gk_fit_in(system, pair, GK_EASTING_FIRST) ||
             gk_fit_in(system, pair, GK_NORTHING_FIRST)))
            return true;
    return false;
}

bool gk_find_stated_system(GkPointReader *reader, GkListSystem *system)
{
    int of_rows[GK_MAX_STATED_SRIDS] = {code_of_rows(reader)}, count = 0;
    const int *codes = of_rows[0] != 0 ? of_rows : reader->statements.title.srids;
    /* A code may be that of the heights, of other columns, or of the list's origin. */
    bool may_mean_others =
        reader->layout.pair.rows > 0 && (codes[1] != 0 || reader->layout.headed_count > 1);

    for (int i = 0; i < GK_MAX_STATED_SRIDS && codes[i] > 0; i++) {
        GkSystem found;

        if (!gk_system_find(codes[i], &found))
            continue;

        GkListSystem stated = gk_list_system(&found, reader->options.area);

        if (!may_mean_others || holds_a_point(reader, &stated)) {
            *system = stated;
            count++;
        }
    }
    return count == 1;
}
