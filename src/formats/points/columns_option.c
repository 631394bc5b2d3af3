/* The option `columns`: a header that the caller gives. */
#include "formats/points/layout.h"

static GkPointsStatus bad_columns(GkPointReader *reader, GkText word, const char *reason)
{
    gk_points_fault(reader, GK_BAD_COLUMNS, NULL, GK_NO_COLUMN, reason);
    reader->problem.value = word;
    return GK_BAD_COLUMNS;
}

GkPointsStatus gk_read_columns_option(GkPointReader *reader)
{
    GkText all = gk_text(reader->options.columns);
    GkCursor cursor = {all.at, all.at + all.length, 1, ""};
    GkHeader *header = &reader->layout.header;
    int counts[GK_Y_HEADING + 1] = {0}, first = 0;

    if (gk_next_record(&cursor, GK_COMMA, &reader->record))
        gk_read_header(&reader->record, GK_COMMA, header);
    for (int i = 0; i < header->count; i++) {
        GkHeading *meaning = &header->meanings[i];

        if (*meaning == GK_UNKNOWN_HEADING && !gk_is_missing(header->texts[i]))
            return bad_columns(reader, header->texts[i], "It is not the name of a column.");
        if (*meaning >= GK_ORDINAL_HEADING && *meaning <= GK_NAME_HEADING)
            *meaning = GK_NAME_HEADING;
        counts[*meaning]++;
        header->texts[i] = gk_text("");
    }
    while (first < header->count && header->meanings[first] < GK_EAST_HEADING)
        first++;

    int second = first < header->count ? gk_other_axis(header, first) : -1;
    if (second < 0)
        return bad_columns(reader, all, "It must name both coordinates.");

    int span = counts[header->meanings[first]];
    bool sound = span <= GK_MAX_SPAN && second + span <= header->count &&
                 counts[GK_EAST_HEADING] + counts[GK_NORTH_HEADING] + counts[GK_X_HEADING] +
                         counts[GK_Y_HEADING] ==
                     2 * span;

    for (int i = 1; sound && i < span; i++)
        sound = header->meanings[first + i] == header->meanings[first] &&
                header->meanings[second + i] == header->meanings[second];
    if (!sound || counts[GK_NAME_HEADING] > 1 || counts[GK_HEIGHT_HEADING] > 1)
        return bad_columns(reader, all, "Only the parts of two angles may repeat a name.");
    reader->layout.coordinates[0] = first;
    reader->layout.coordinates[1] = second;
    reader->layout.span = span;
    return GK_POINTS_OK;
}
