/*
 * Any bytes are decoded and read, or refused with a line that exists. What is read is finite, in
 * the order of the lines, and fits a line of CSV. The first byte chooses the options. The
 * length chooses a known system, or none.
 */
#include <stdlib.h>

#include "formats/points/points.h"

static void require(bool holds)
{
    if (!holds)
        abort();
}

static void never_cancel(void)
{
}

static GkPointsOptions options_for(uint8_t choice)
{
    static const char *const columns[] = {"name,x,y,h", "n,e", "-,b,b,b,l,l,l,name",
                                          "wkt,extra,name"};
    GkPointsOptions options = {.delimiter = GK_DELIMITER_COUNT};

    if (choice < 128)
        return options;
    options.delimiter = choice & 1 ? GK_SPACES : GK_DELIMITER_COUNT;
    options.decimal = choice & 2 ? ',' : 0;
    options.order = choice & 4 ? GK_NORTHING_FIRST : GK_UNKNOWN_ORDER;
    options.comment = choice & 8 ? "" : NULL;
    options.columns = choice & 16 ? columns[choice >> 5 & 3] : NULL;
    return options;
}

/* These differ in what is possible: both orders, small numbers, a prefix, degrees, or anything. */
static GkListSystem system_for(size_t choice)
{
    static const int srids[] = {2180, 31256, 6316, 32634, 4326, 4258};
    GkSystem system;

    if (choice >= GK_LENGTH(srids))
        return gk_site_grid();
    require(gk_system_find(srids[choice], &system));
    return gk_list_system(&system, NULL);
}

static void write_point(const GkPointReader *reader, const GkListedPoint *point, bool excel)
{
    static char line[GK_MAX_CSV_LINE_BYTES];
    GkBuffer out = {line, sizeof line, 0};

    gk_csv_text(&out, excel, point->name, true);
    require(out.length == 0 || strchr("+-@", line[0]) == NULL || line[0] == '\0');
    gk_csv_number(&out, excel, point->at.x, 9);
    gk_csv_number(&out, excel, point->at.y, 3);
    gk_csv_number(&out, excel, point->at.z, 3);
    for (int i = 0; i < reader->record.count; i++)
        if (gk_is_extra_column(&reader->layout, i))
            gk_csv_text(&out, excel, reader->record.fields[i], false);
    require(out.length + GK_MAX_FIELDS < out.size);
}

static void read_all(GkText text, GkPointsOptions options)
{
    static const GkHost host = {NULL, never_cancel};
    static GkPointReader reader;
    GkListedPoint point;
    GkPointsStatus status = gk_points_open(&reader, &host, text, &options);
    int line = 0, lines;

    gk_line_at(text, text.length, &lines);
    if (status != GK_POINTS_OK) {
        require(reader.record.line <= lines);
        return;
    }
    require(!reader.has_system || reader.layout.size_class == GK_ANY_SIZE ||
            reader.reading_count == 1);
    while ((status = gk_points_next(&reader, &point)) != GK_POINTS_END) {
        require(reader.record.line > line && reader.record.line <= lines);
        line = reader.record.line;
        if (status != GK_POINTS_OK)
            continue;
        require(isfinite(point.at.x) && isfinite(point.at.y));
        require(!(fabs(point.at.z) > GK_MAX_LISTED_HEIGHT_M));
        require(!reader.has_system || gk_box_has(&reader.system.reach, point.at.x, point.at.y));
        write_point(&reader, &point, line % 2 == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;

    GkEncodingGuess guess = gk_guess_encoding(data + 1, size - 1);
    GkText text = {(const char *)data + 1 + guess.mark, size - 1 - guess.mark};
    GkBuffer decoded = {malloc(text.length / 2 * 3 + 1), text.length / 2 * 3 + 1, 0};

    require(guess.encoding != GK_UNCLEAR_CODE_PAGE || guess.evidence < text.length);
    if (gk_is_wide(guess.encoding)) {
        gk_wide_to_utf8(guess.encoding, (const uint8_t *)text.at, text.length, &decoded);
        text = (GkText){decoded.data, decoded.length};
    }
    GkPointsOptions options = options_for(data[0]);
    GkListSystem system = system_for(size / 2 % 7);

    options.system = size % 2 == 0 ? &system : NULL;
    read_all(text, options);
    free(decoded.data);
    return 0;
}
