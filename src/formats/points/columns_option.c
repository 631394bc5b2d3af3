/* The option `columns` is a header that the caller gives. It replaces that of the file. */
#include "formats/points/layout.h"

static GkPointsStatus bad_columns(GkPointReader *reader, GkText value, const char *reason)
{
    reader->problem = (GkPointsProblem){GK_NO_COLUMN, value, reason};
    return GK_BAD_COLUMNS;
}

/* Sets the layout's pair, and the meanings of its header. The file's headings keep their texts. */
GkPointsStatus gk_apply_columns_option(GkPointReader *reader)
{
    GkText all = gk_text(reader->options.columns);
    GkLayout *layout = &reader->layout;
    GkHeader given = {0};
    GkHeading *meanings = given.meanings;
    /* Each coordinate is a run of equal headings, for an angle may have a column for each part. */
    int starts[GK_MAX_FIELDS] = {0}, spans[GK_MAX_FIELDS] = {0}, runs = 0,
        counts[GK_HEADING_COUNT] = {0};
    int pairs = 1 + reader->options.two_systems, wkt = GK_NO_COLUMN;

    if (gk_next_record((GkCursor[]){gk_cursor(all)}, GK_COMMA, &reader->spare_record))
        gk_read_header(&reader->spare_record, GK_COMMA, &given);
    for (int i = 0; i < given.count; i++) {
        if (gk_text_among(given.texts[i], "wkt"))
            wkt = i;
        else if (meanings[i] == GK_UNKNOWN_HEADING && !gk_is_missing(given.texts[i]))
            return bad_columns(reader, given.texts[i], "It is not the name of a column.");
        if (meanings[i] >= GK_ORDINAL_HEADING && meanings[i] <= GK_HEIGHT_HEADING)
            meanings[i] = meanings[i] <= GK_NAME_HEADING ? GK_NAME_HEADING : GK_HEIGHT_HEADING;
        counts[meanings[i]]++;
        if (gk_is_axis(meanings[i]) && i > 0 && meanings[i - 1] == meanings[i]) {
            spans[runs - 1]++;
        } else if (gk_is_axis(meanings[i])) {
            starts[runs] = i;
            spans[runs++] = 1;
        }
    }
    bool is_wkt = wkt != GK_NO_COLUMN && runs == 0 && pairs == 1;
    bool sound = is_wkt || (runs == 2 * pairs && wkt == GK_NO_COLUMN);

    if (!is_wkt && runs < 2 * pairs)
        return bad_columns(reader, all,
                           pairs == 1 ? "It must name both coordinates."
                                      : "It must name both coordinates of both systems.");
    for (int run = 0; sound && run < runs; run += 2)
        sound = spans[run] == spans[run + 1] && spans[run] <= GK_MAX_SPAN &&
                gk_other_axis(meanings[starts[run]]) == meanings[starts[run + 1]];
    if (!sound || counts[GK_NAME_HEADING] > 1 || counts[GK_HEIGHT_HEADING] > pairs)
        return bad_columns(reader, all, "Only the parts of two angles may repeat a name.");

    const GkColumnPair *taken = reader->options.taken;

    layout->headed_count = 0;
    if (is_wkt)
        layout->headed_pairs[layout->headed_count++] =
            (GkColumnPair){.columns = {wkt, wkt}, .span = 1, .wkt = true};
    for (int run = 0; run < runs; run += 2)
        if (taken == NULL || taken->columns[0] != starts[run])
            layout->headed_pairs[layout->headed_count++] =
                (GkColumnPair){.columns = {starts[run], starts[run + 1]}, .span = spans[run]};
    /* This runs again once the title is passed, and must then keep the pair that was chosen. */
    if (layout->size_class == GK_ANY_SIZE)
        layout->pair = layout->headed_pairs[0];
    layout->named_axes = layout->fixed = true;
    layout->header.count = given.count > layout->header.count ? given.count : layout->header.count;
    memcpy(layout->header.meanings, meanings, sizeof given.meanings);
    memset(layout->header.partners, 0, sizeof given.partners);
    return GK_POINTS_OK;
}
