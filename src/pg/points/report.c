/* What the reader of point files says: how it read a file, or why it could not. */
#include "pg/points/read.h"

#include "mb/pg_wchar.h"

#define EXCERPT_BYTES 100

const char *gk_spell_option(const GkPointFile *file, const char *name, const char *value)
{
    if (!file->for_client)
        return psprintf("%s => '%s'", name, value);

    char *option = psprintf(*value == '\0' || *value == '#' ? "--%s '%s'" : "--%s %s", name, value);
    for (char *at = option; (at = strchr(at, '_')) != NULL;)
        *at = '-';
    return option;
}

const char *gk_excerpt(GkText text)
{
    int length = pg_encoding_mbcliplen(PG_UTF8, text.at, (int)text.length, EXCERPT_BYTES);
    char *excerpt = pnstrdup(text.at, (size_t)length);

    /* No control character reaches a terminal, and none that the server's encoding may lack. */
    for (char *at = excerpt; *at != '\0'; at++)
        if (IS_HIGHBIT_SET(*at) ? GetDatabaseEncoding() != PG_UTF8 : *at < ' ' || *at == 0x7F)
            *at = *at == '\t' || gk_is_line_end(*at) ? ' ' : '?';
    return (size_t)length < text.length ? psprintf("%s...", excerpt) : excerpt;
}

static const char *mark_name(char mark)
{
    return mark == ',' ? "comma" : "point";
}

static const char *axis_name(const GkLayout *layout, int column)
{
    bool east = (column == layout->coordinates[0]) == (layout->order == GK_EASTING_FIRST);

    if (layout->size_class == GK_DEGREES_SIZE)
        return east ? "longitude" : "latitude";
    return east ? "easting" : "northing";
}

/* The value for the option `columns` that gives one column a role, and keeps the others. */
static const char *columns_with(const GkPointFile *file, int column, const char *role)
{
    const GkLayout *layout = &file->reader.layout;
    int last = Max(Max(column, layout->coordinates[1] + layout->span - 1), layout->name);
    StringInfoData list;

    initStringInfo(&list);
    for (int i = 0; i <= last; i++)
        appendStringInfo(&list, "%s%s", i > 0 ? "," : "",
                         i == column ? role
                         : gk_is_coordinate_column(layout, i)
                             ? axis_name(layout, layout->coordinates[i >= layout->coordinates[1]])
                         : i == layout->name ? "name"
                                             : "extra");
    return gk_spell_option(file, "columns", list.data);
}

static GkMessage malformed(const char *message, const char *detail, const char *hint)
{
    return (GkMessage){ERRCODE_BAD_COPY_FILE_FORMAT, message, detail, hint};
}

/* The value for the option `columns` that puts the point in a column, and a name first. */
static const char *columns_from(const GkPointFile *file, int column, const char *point)
{
    const char *before = "";

    for (int i = 0; i < column; i++)
        before = psprintf("%s%s,", before, i == 0 ? "name" : "extra");
    return gk_spell_option(file, "columns", psprintf("%s%s", before, point));
}

static GkMessage unclear_coordinates(const GkPointFile *file, int column)
{
    bool angles = file->reader.layout.span > 1;

    return malformed(
        "columns of the coordinates are ambiguous",
        psprintf("The %s may begin in column %d or %d.", angles ? "angles" : "coordinates",
                 column + 1, column + 2),
        angles ? psprintf("Name them, as in %s.", columns_from(file, 1, "lat,lat,lat,lon,lon,lon"))
               : psprintf("Name them, as in %s or %s.", columns_from(file, column, "x,y,height"),
                          columns_from(file, column + 1, "x,y")));
}

static GkMessage about_file(const GkPointFile *file, GkPointsStatus status)
{
    const GkPointsProblem *problem = &file->reader.problem;
    const char *line = psprintf("Line %d is \"%s\".", problem->line, gk_excerpt(problem->record));
    const char *columns = gk_spell_option(file, "columns", "name,easting,northing,height");
    const char *orders = psprintf("Pass %s if the easting or longitude comes first, or else %s.",
                                  gk_spell_option(file, "axis_order", "en"),
                                  gk_spell_option(file, "axis_order", "ne"));

    switch (status) {
    case GK_LONG_LINE:
        return (GkMessage){ERRCODE_PROGRAM_LIMIT_EXCEEDED,
                           psprintf("line %d: line is too long", problem->line),
                           psprintf("It has %zu bytes. The limit is %d.", problem->record.length,
                                    GK_MAX_LINE_BYTES),
                           "A point file has one point on each line."};
    case GK_BAD_COLUMNS:
        return (GkMessage){
            ERRCODE_INVALID_PARAMETER_VALUE, "invalid list of columns",
            psprintf("The value is \"%s\". %s", gk_excerpt(problem->value), problem->reason),
            psprintf("Write it like %s, with extra for a further column.", columns)};
    case GK_NO_COORDINATES:
        return malformed(
            psprintf("line %d: no coordinates found", problem->line), line,
            psprintf("Check the numbers; between commas, a decimal comma needs quotes. "
                     "If they are right, name the columns, as in %s.",
                     columns));
    case GK_UNCLEAR_COORDINATES:
        return unclear_coordinates(file, problem->column);
    case GK_UNCLEAR_HEIGHT:
        return malformed(
            "column of the ellipsoidal height is ambiguous",
            psprintf("The header is \"%s\".", gk_excerpt(file->reader.layout.header_text)),
            psprintf("Name it, as in %s.", columns_with(file, problem->column, "height")));
    case GK_UNCLEAR_ORDER:
        return malformed(
            "order of the axes is ambiguous",
            psprintf("The values are as plausible one way as the other%s. %s",
                     file->reader.layout.named_axes
                         ? ", and X is the northing to a surveyor but the easting in GIS"
                         : "",
                     line),
            orders);
    case GK_CONTRADICTED_HEADER:
        return malformed(
            "header contradicts the values on the order of the axes",
            psprintf("The header is \"%s\". %s", gk_excerpt(file->reader.layout.header_text), line),
            orders);
    default:
        return malformed(
            psprintf("column %d is ambiguous: it may hold names or heights", problem->column + 1),
            line,
            psprintf("Pass %s or %s.", columns_with(file, problem->column, "name"),
                     columns_with(file, problem->column, "height")));
    }
}

#define SKIP_HINT "Correct the line, or put # and a space before it."

/* The detail is NULL, or a sentence to follow the line. */
static GkMessage about_record(const GkPointFile *file, GkPointsStatus status)
{
    const GkPointsProblem *problem = &file->reader.problem;
    const GkLayout *layout = &file->reader.layout;
    const char *value = gk_excerpt(problem->value);
    const char *axis = axis_name(layout, problem->column);

    switch (status) {
    case GK_TOO_WIDE:
        return (GkMessage){
            ERRCODE_PROGRAM_LIMIT_EXCEEDED, "row is too wide",
            psprintf("The limits are %d fields and %d bytes.", GK_MAX_FIELDS, GK_MAX_LINE_BYTES),
            "A point file has one point on each line."};
    case GK_OPEN_QUOTE:
        return malformed("quote is not closed", NULL,
                         "Close it, or write a quote that belongs to the text as \"\"\"\".");
    case GK_SURPLUS_FIELDS:
        return malformed(
            layout->header_line > 0 ? "row has more fields than the header"
                                    : "row has more fields than the others",
            NULL,
            psprintf(
                "Put quotes around a value that holds the delimiter. If the row is right, pass %s.",
                columns_with(file, layout->height, "height")));
    case GK_MISSING_COORDINATE:
        return malformed(psprintf("%s is missing", axis), NULL, SKIP_HINT);
    case GK_BAD_COORDINATE:
        return (GkMessage){ERRCODE_INVALID_TEXT_REPRESENTATION,
                           layout->span > 1 ? psprintf("invalid %s", axis)
                                            : psprintf("invalid %s \"%s\"", axis, value),
                           problem->reason, SKIP_HINT};
    case GK_BAD_LISTED_HEIGHT:
        return (GkMessage){
            ERRCODE_INVALID_TEXT_REPRESENTATION, psprintf("invalid height \"%s\"", value),
            problem->reason,
            psprintf("Correct it, or leave it empty. If the column holds no heights, pass %s.",
                     columns_with(file, problem->column, "extra"))};
    case GK_ROUNDED_NUMBER:
        return malformed(
            psprintf("number \"%s\" has lost digits", value), NULL,
            "Format the cells as numbers with three decimals, and save the file again.");
    case GK_UNCLEAR_DECIMAL:
        return malformed(psprintf("decimal mark of \"%s\" is ambiguous", value),
                         "The mark may also group thousands, and no other number tells.",
                         psprintf("Pass %s or %s.", gk_spell_option(file, "decimal_mark", "point"),
                                  gk_spell_option(file, "decimal_mark", "comma")));
    case GK_OTHER_DECIMAL:
        return malformed(
            psprintf("number \"%s\" does not fit the file's decimal %s", value,
                     mark_name(layout->decimal)),
            NULL,
            psprintf("Use one decimal mark throughout. If the other groups thousands, pass %s.",
                     gk_spell_option(file, "decimal_mark", mark_name(layout->decimal))));
    case GK_UNCLEAR_GROUPS:
        return malformed("space is ambiguous: it may group digits or divide fields", NULL,
                         psprintf("Put two spaces or a semicolon between the fields.%s",
                                  problem->column == 0
                                      ? psprintf(" If the lines begin with no name, pass %s.",
                                                 columns_with(file, layout->height, "height"))
                                      : ""));
    case GK_OTHER_SIZE:
        return malformed(
            "coordinates are unlike those of the other points", NULL,
            "Look for a lost digit, decimal mark or field. Keep each system in a file of its own.");
    case GK_OTHER_ORDER:
        return malformed(
            "axes look swapped",
            psprintf("The file has the %s first.", axis_name(layout, layout->coordinates[0])),
            layout->order_source == GK_BY_OPTION
                ? SKIP_HINT
                : psprintf("Correct the line. If it is right, pass %s.",
                           gk_spell_option(file, "axis_order",
                                           layout->order == GK_EASTING_FIRST ? "en" : "ne")));
    default:
        return malformed("# is ambiguous: it may begin a comment or a name", NULL,
                         psprintf("Pass %s to skip such lines, or %s to read them.",
                                  gk_spell_option(file, "comment", "#"),
                                  gk_spell_option(file, "comment", "")));
    }
}

void gk_raise_points_problem(const GkPointFile *file, GkPointsStatus status)
{
    const GkPointsProblem *problem = &file->reader.problem;

    if (status < GK_TOO_WIDE)
        gk_raise(ERROR, about_file(file, status));

    GkMessage message = about_record(file, status);

    message.message = psprintf("line %d: %s", problem->line, message.message);
    message.detail = psprintf("The line is \"%s\".%s%s", gk_excerpt(problem->record),
                              message.detail ? " " : "", message.detail ? message.detail : "");
    gk_raise(ERROR, message);
}

static const char *describe_column(const GkLayout *layout, const char *role, int column, int span)
{
    if (column == GK_NO_COLUMN || column >= layout->width)
        return psprintf("no %s", role);

    GkText heading = layout->header.texts[column];
    return psprintf("%s in column%s%s", role,
                    span > 1 ? psprintf("s %d to %d", column + 1, column + span)
                             : psprintf(" %d", column + 1),
                    heading.length > 0 ? psprintf(" (%s)", gk_excerpt(heading)) : "");
}

static const char *counted(int64 count, const char *noun)
{
    return psprintf("%lld %s%s", (long long)count, noun, count == 1 ? "" : "s");
}

void gk_report_point_file(const GkPointFile *file)
{
    static const char *const delimiters[] = {"tabs",   "semicolons", "commas", "bars",
                                             "spaces", "spaces",     "spaces"};
    static const char *const sources[] = {"by the values", "by the header", "as given"};
    const GkPointReader *reader = &file->reader;
    const GkLayout *layout = &reader->layout;
    const int *columns = layout->coordinates;
    StringInfoData detail;

    if (file->count == 0) {
        ereport(WARNING, errmsg("file has no points"));
        return;
    }
    initStringInfo(&detail);
    appendStringInfo(&detail, "%s, %s", file->encoding, delimiters[layout->delimiter]);
    if (layout->decimal != 0)
        appendStringInfo(&detail, ", decimal %s", mark_name(layout->decimal));
    appendStringInfo(&detail, "; %s, %s", describe_column(layout, "name", layout->name, 1),
                     describe_column(layout, "height", layout->height, 1));
    if (layout->header_line > 0)
        appendStringInfo(&detail, "; header on line %d", layout->header_line);
    if (layout->title_lines > 0)
        appendStringInfo(&detail, "; skipped %s", counted(layout->title_lines, "title line"));
    if (reader->commented_points > 0)
        appendStringInfo(&detail, "; skipped %s in comments, from line %d",
                         counted(reader->commented_points, "point"), reader->first_commented_line);
    ereport(NOTICE,
            errmsg("read %s: %s, %s, %s", counted(file->count, "point"),
                   describe_column(layout, axis_name(layout, columns[0]), columns[0], layout->span),
                   describe_column(layout, axis_name(layout, columns[1]), columns[1], layout->span),
                   sources[layout->order_source]),
            errdetail("%s.", detail.data));
}
