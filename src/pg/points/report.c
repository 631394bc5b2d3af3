/* A hint that names an argument gives its whole value, so that the user can copy it as it is. */
#include "pg/points/report.h"

#include "mb/pg_wchar.h"

#define EXCERPT_BYTES 100
#define UNCLEAR_GROUPS "space is ambiguous: it may group digits or divide fields"
#define GROUPS_HINT "Put two spaces or a semicolon between the fields."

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
    bool first = column < layout->pair.columns[1],
         east = first == (layout->order == GK_EASTING_FIRST);

    if (layout->pair.wkt || layout->order == GK_UNKNOWN_ORDER)
        return layout->pair.wkt ? "point" : "coordinate";
    if (layout->size_class == GK_DEGREES_SIZE)
        return east ? "longitude" : "latitude";
    return east ? "easting" : "northing";
}

/* As the option `columns` has it. A hint never guesses the order: x and y leave it open. */
static const char *heading_of_axis(const GkLayout *layout, int column)
{
    if (layout->pair.wkt)
        return "wkt";
    if (layout->order != GK_UNKNOWN_ORDER)
        return axis_name(layout, column);
    return column < layout->pair.columns[1] ? "x" : "y";
}

/* The option `columns` that gives one column a role, and keeps those of the layout. */
static const char *columns_with(const GkPointFile *file, int column, const char *role)
{
    const GkLayout *layout = &file->reader.layout;
    const GkColumnPair *pair = &layout->pair;
    const char *list = "";

    if (file->reader.options.two_systems)
        return "--columns with both pairs, such as name,x,y,x,y";
    for (int i = 0; i <= Max(Max(column, layout->height),
                             Max(layout->name, pair->columns[1] + pair->span - 1));
         i++)
        list = psprintf("%s,%s", list,
                        gk_pair_has(pair, i)  ? heading_of_axis(layout, i)
                        : i == column         ? role
                        : i == layout->name   ? "name"
                        : i == layout->height ? "height"
                                              : "extra");
    return gk_spell_option(file, "columns", list + 1);
}

/*
 * The same for a reading of the current row in which the point begins in this column. A whole
 * number after the point may be a year or a code, so it is the height only if the caller says so.
 */
static const char *columns_from(GkPointFile *file, int column, int span, bool whole_heights)
{
    GkPointReader *reader = &file->reader;
    GkNumber number;
    bool has_height = gk_read_number(gk_field(&reader->record, column + 2 * span), &number) &&
                      gk_may_be_height(&number) && (whole_heights || number.mark != 0);

    reader->layout = (GkLayout){.pair = {{column, column + span}, span},
                                .name = column > 0 ? 0 : GK_NO_COLUMN,
                                .height = has_height ? column + 2 * span : GK_NO_COLUMN};
    return columns_with(file, GK_NO_COLUMN, NULL);
}

static GkMessage malformed(const char *message, const char *detail, const char *hint)
{
    return (GkMessage){ERRCODE_BAD_COPY_FILE_FORMAT, message, detail, hint};
}

static const char *title_of_system(const GkPointFile *file)
{
    return file->reader.system.srid != 0 ? gk_system_title(file->reader.system.srid)
                                         : "a site grid";
}

static const char *source_option(const GkPointFile *file)
{
    if (file->reader.options.two_systems)
        return "--from and --to";
    return file->for_client ? "--from" : "from_srid";
}

static const char *usual_coordinates(const GkListSystem *system)
{
    const GkBox *area = &system->area;

    if (system->degrees)
        return "Its coordinates are degrees.";
    return psprintf("Its eastings are about %.0f to %.0f, and its northings %.0f to %.0f.",
                    area->xmin, area->xmax, area->ymin, area->ymax);
}

static GkMessage about_readings(GkPointFile *file, const char *line, const char *orders)
{
    GkPointReader *reader = &file->reader;
    GkLayout *layout = &reader->layout;
    const char *choices = "";
    bool one_pair = true;

    for (int i = 0; i < reader->reading_count; i++) {
        const GkReading *reading = &reader->readings[i];

        layout->pair = reading->pair;
        layout->order = reading->order;
        layout->name = reading->name;
        layout->height = reading->height;
        one_pair &= memcmp(reading->pair.columns, reader->readings[0].pair.columns,
                           sizeof reading->pair.columns) == 0;
        choices = psprintf("%s%s%s", choices, i > 0 ? " or " : "",
                           columns_with(file, GK_NO_COLUMN, NULL));
    }
    const char *hint =
        !reader->options.two_systems ? psprintf("Pass the one that is true: %s.", choices)
        : one_pair
            ? psprintf("%s If the two pairs differ in that, name each coordinate with --columns.",
                       orders)
            : "Name the columns of both pairs with --columns.";

    return malformed(one_pair ? "order of the axes is ambiguous"
                              : "columns of the coordinates are ambiguous",
                     psprintf("%d readings are possible in %s. %s", reader->reading_count,
                              title_of_system(file), line),
                     hint);
}

static GkMessage about_file(GkPointFile *file, GkPointsStatus status)
{
    const GkPointsProblem *problem = &file->reader.problem;
    const GkRecord *record = &file->reader.record;
    const GkLayout *layout = &file->reader.layout;
    int column = problem->column, first = layout->pair.columns[0], span = layout->pair.span;
    const char *line = psprintf("Line %d is \"%s\".", record->line, gk_excerpt(record->text));
    const char *header = psprintf("The header is \"%s\".", gk_excerpt(layout->header_text));
    const char *example =
        gk_spell_option(file, "columns",
                        file->reader.options.two_systems ? "name,easting,northing,easting,northing"
                                                         : "name,easting,northing,height");
    const char *orders = psprintf("Pass %s if the easting or longitude comes first, or else %s.",
                                  gk_spell_option(file, "axis_order", "en"),
                                  gk_spell_option(file, "axis_order", "ne"));

    switch (status) {
    case GK_LONG_LINE:
        return (GkMessage){
            ERRCODE_PROGRAM_LIMIT_EXCEEDED, psprintf("line %d: line is too long", record->line),
            psprintf("It has %zu bytes. The limit is %d.", record->text.length, GK_MAX_LINE_BYTES),
            "A point file has one point on each line."};
    case GK_BAD_COLUMNS:
        return (GkMessage){
            ERRCODE_INVALID_PARAMETER_VALUE, "invalid list of columns",
            psprintf("The value is \"%s\". %s", gk_excerpt(problem->value), problem->reason),
            psprintf("Write it like %s, with extra for a further column.", example)};
    case GK_NO_COORDINATES:
        return malformed(
            psprintf("line %d: no coordinates found", record->line), line,
            column == GK_NO_COLUMN ? "A line needs two numbers, each in a field of its own."
            : file->reader.has_system
                ? psprintf("No two numbers are a point in %s. %s Check %s.", title_of_system(file),
                           usual_coordinates(&file->reader.system), source_option(file))
                : psprintf("Check the numbers. If the line is right, give the SRID of the list "
                           "with %s, or pass %s.",
                           source_option(file), columns_from(file, column, 1, false)));
    case GK_NO_READING:
        return malformed(psprintf("coordinates are not possible in %s", title_of_system(file)),
                         psprintf("%s %s", usual_coordinates(&file->reader.system), line),
                         psprintf("Check %s%s.", source_option(file),
                                  file->reader.options.order ? ", and the order of the axes" : ""));
    case GK_SEVERAL_READINGS:
        return about_readings(file, line, orders);
    case GK_GEOCENTRIC_LIST:
        return malformed("list has geocentric coordinates X, Y and Z", line,
                         "Export longitude and latitude instead. In SQL, load the list with COPY "
                         "and use gkutm_to_geodetic.");
    case GK_MGRS_LIST:
        return malformed(
            "list has military grid references (MGRS)", line,
            "Export coordinates instead. In SQL, load the list with COPY and use gkutm_from_mgrs.");
    case GK_UNCLEAR_COORDINATES:
        return malformed("columns of the coordinates are ambiguous",
                         psprintf("The coordinates may begin in column %d or %d. %s", first + 1,
                                  first + 2, line),
                         psprintf("Pass %s or %s.", columns_from(file, first, span, true),
                                  columns_from(file, first + 1, span, true)));
    case GK_UNCLEAR_HEIGHT:
        return malformed("column of the ellipsoidal height is ambiguous", header,
                         psprintf("If it is column %d, pass %s.", column + 1,
                                  columns_with(file, column, "height")));
    case GK_UNCLEAR_ORDER:
        return malformed(
            "order of the axes is ambiguous",
            psprintf("The values are as plausible one way as the other%s. %s",
                     layout->named_axes
                         ? ", and X is the northing to a surveyor but the easting in GIS"
                         : "",
                     line),
            orders);
    case GK_CONTRADICTED_HEADER:
        return layout->order_source == GK_BY_FORMAT
                   ? malformed("axes look swapped",
                               psprintf("The format has the easting first. %s", line), orders)
                   : malformed("header contradicts the values on the order of the axes",
                               psprintf("%s %s", header, line), orders);
    case GK_NAME_OR_HEIGHT:
        return malformed(
            psprintf("column %d is ambiguous: it may hold names or heights", column + 1), line,
            psprintf("Pass %s or %s.", columns_with(file, column, "name"),
                     columns_with(file, column, "height")));
    default:
        return malformed(psprintf("line %d: " UNCLEAR_GROUPS, record->line), line,
                         column == 0
                             ? psprintf(GROUPS_HINT " If the lines begin with no name, pass %s.",
                                        columns_with(file, GK_NO_COLUMN, NULL))
                             : GROUPS_HINT);
    }
}

GkMessage gk_explain_points(GkPointFile *file, GkPointsStatus status)
{
    if (status < GK_TOO_WIDE)
        return about_file(file, status);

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
                columns_with(file, GK_NO_COLUMN, NULL)));
    case GK_MISSING_COORDINATE:
        return malformed(psprintf("%s is missing", axis), NULL, NULL);
    case GK_BAD_COORDINATE:
        return (GkMessage){ERRCODE_INVALID_TEXT_REPRESENTATION,
                           layout->pair.span > 1 ? psprintf("invalid %s", axis)
                                                 : psprintf("invalid %s \"%s\"", axis, value),
                           problem->reason, NULL};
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
    case GK_CUT_NUMBER:
        return malformed(UNCLEAR_GROUPS, NULL, GROUPS_HINT);
    case GK_OTHER_SIZE:
        return malformed(
            "coordinates are unlike those of the other points", NULL,
            "Look for a lost digit, decimal mark or field. Keep each system in a file of its own.");
    case GK_IMPOSSIBLE_POINT:
        return malformed(psprintf("point is not possible in %s", title_of_system(file)),
                         usual_coordinates(&file->reader.system),
                         psprintf("Look for a lost digit, decimal mark or field, and check %s.",
                                  source_option(file)));
    case GK_OTHER_ORDER:
        return malformed(
            "axes look swapped",
            psprintf("The file has the %s first.", axis_name(layout, layout->pair.columns[0])),
            layout->order_source == GK_BY_OPTION
                ? NULL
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

const char *gk_describe_pair(const GkLayout *layout)
{
    static const char *const sources[] = {"by the values", "by the header",
                                          "by the format", "as given",
                                          "by the system", "by the registry's X and Y",
                                          "by the values"};
    const int *columns = layout->pair.columns, span = layout->pair.span;

    return psprintf(
        "%s, %s, %s", describe_column(layout, axis_name(layout, columns[0]), columns[0], span),
        layout->pair.wkt ? "as WKT"
                         : describe_column(layout, axis_name(layout, columns[1]), columns[1], span),
        sources[layout->order_source]);
}

static const char *counted(int64 count, const char *noun)
{
    return psprintf("%lld %s%s", (long long)count, noun, count == 1 ? "" : "s");
}

/* The pairs of the header that were not taken, as a sentence, or an empty text. */
static const char *other_pairs(const GkPointReader *reader)
{
    const GkHeader *header = &reader->layout.header;
    const char *list = "";

    for (int first = 0; first < header->count; first++)
        if (header->partners[first] != 0 && !gk_pair_has(&reader->layout.pair, first))
            list = psprintf("%s; columns %d (%s) and %d (%s)", list, first + 1,
                            gk_excerpt(header->texts[first]), header->partners[first] + 1,
                            gk_excerpt(header->texts[header->partners[first]]));
    return *list == '\0' ? ""
                         : psprintf(" Further coordinates were left as they are:%s.", list + 1);
}

/* These are warnings, because they must also reach a user who has turned the notices off. */
void gk_warn_of_order(const GkPointFile *file)
{
    const GkLayout *layout = &file->reader.layout;
    const char *other =
        gk_spell_option(file, "axis_order", layout->order == GK_EASTING_FIRST ? "ne" : "en");
    const char *own =
        gk_spell_option(file, "axis_order", layout->order == GK_EASTING_FIRST ? "en" : "ne");

    if (layout->order_source == GK_BY_REGISTRY)
        ereport(
            WARNING,
            errmsg("took X for the %s, as %s defines it",
                   file->reader.system.order_of_x_y == GK_EASTING_FIRST ? "easting" : "northing",
                   title_of_system(file)),
            errdetail("Both orders are possible. X is the northing to a surveyor, but the easting "
                      "in GIS."),
            errhint("Pass %s to confirm this, or %s if the list has them the other way.", own,
                    other));
    if (layout->order_source == GK_BY_REGION)
        ereport(WARNING,
                errmsg("took the %s to come first",
                       layout->order == GK_EASTING_FIRST ? "longitude" : "latitude"),
                errdetail("Both orders are possible. This one puts the points in the area of the "
                          "parameter set, the former Yugoslavia, Germany or Austria."),
                errhint("Pass %s to confirm this, or %s if the list has them the other way.", own,
                        other));
    if (layout->against_system)
        ereport(WARNING, errmsg("axes may be swapped"),
                errdetail("In the given order, the first point lies outside the area of %s. In the "
                          "other order it lies inside.",
                          title_of_system(file)));
}

void gk_report_point_file(const GkPointFile *file)
{
    static const char *const delimiters[GK_DELIMITER_COUNT] = {
        "Leica GSI", "tabs",   "semicolons", "bars",  "ruled columns",
        "spaces",    "spaces", "spaces",     "commas"};
    const GkPointReader *reader = &file->reader;
    const GkLayout *layout = &reader->layout;
    const char *detail = psprintf("%s, %s", file->encoding, delimiters[layout->delimiter]);

    if (file->count == 0)
        return;
    if (layout->decimal != 0)
        detail = psprintf("%s, decimal %s", detail, mark_name(layout->decimal));
    detail = psprintf("%s; %s, %s", detail, describe_column(layout, "name", layout->name, 1),
                      layout->pair.wkt && layout->height == GK_NO_COLUMN
                          ? "height from Z, if any"
                          : describe_column(layout, "height", layout->height, 1));
    if (layout->header_line > 0)
        detail = psprintf("%s; header on line %d", detail, layout->header_line);
    if (layout->title_lines > 0)
        detail = psprintf("%s; skipped %s", detail, counted(layout->title_lines, "title line"));
    if (reader->commented_points > 0)
        detail = psprintf("%s; skipped %s in comments, from line %d", detail,
                          counted(reader->commented_points, "point"), reader->first_commented_line);
    ereport(NOTICE, errmsg("read %s: %s", counted(file->count, "point"), gk_describe_pair(layout)),
            errdetail("%s.%s", detail, other_pairs(reader)));
    gk_warn_of_order(file);
}
