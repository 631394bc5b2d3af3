/*
 * gkutm_read_points and gkutm_bad_lines. A bad line does not stop the reading, so that one error
 * can name all of them. No row is returned before the end, so that error leaves nothing half done.
 */
#include "pg/points/read.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/memutils.h"

#include "pg/sets/sets.h"

#define LISTED_BAD_LINES 20
#define LINES_BETWEEN_PROGRESS 32768
/* gkutm-convert knows a message of progress by this code, and shows it in its own way. */
#define ERRCODE_PROGRESS MAKE_SQLSTATE('0', '0', 'G', 'K', 'P')

static bool has_from_srid(FunctionCallInfo fcinfo)
{
    return get_fn_expr_argtype(fcinfo->flinfo, 1) == INT4OID;
}

/* The place of skip_bad, or 0. */
static int skip_bad_arg(FunctionCallInfo fcinfo)
{
    int arg = 1 + has_from_srid(fcinfo);

    return get_fn_expr_argtype(fcinfo->flinfo, arg) == BOOLOID ? arg : 0;
}

int gk_points_arg(FunctionCallInfo fcinfo, int arg)
{
    return arg + has_from_srid(fcinfo) + (skip_bad_arg(fcinfo) > 0);
}

const char *gk_string_arg(FunctionCallInfo fcinfo, int arg)
{
    arg = gk_points_arg(fcinfo, arg);
    return PG_ARGISNULL(arg) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(arg));
}

static const char *utf8_arg(FunctionCallInfo fcinfo, int arg)
{
    const char *string = gk_string_arg(fcinfo, arg);

    return string ? pg_server_to_any(string, (int)strlen(string), PG_UTF8) : NULL;
}

Datum gk_utf8_datum(GkText text)
{
    const char *converted = GetDatabaseEncoding() == PG_UTF8
                                ? text.at
                                : pg_any_to_server(text.at, (int)text.length, PG_UTF8);

    return PointerGetDatum(converted == text.at
                               ? cstring_to_text_with_len(text.at, (int)text.length)
                               : cstring_to_text(converted));
}

/* The place of the argument among `choices`, each a list of spellings; `count` for NULL. */
static int choice_arg(FunctionCallInfo fcinfo, int arg, const char *name,
                      const char *const *choices, int count, const char *hint)
{
    const char *value = gk_string_arg(fcinfo, arg);

    if (value == NULL)
        return count;
    for (int i = 0; i < count; i++)
        if (gk_text_among(gk_text(strcmp(value, " ") == 0 ? "space" : value), choices[i]))
            return i;
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid %s", name),
            errdetail("The value is \"%s\".", value), errhint("%s", hint));
}

static void read_options(FunctionCallInfo fcinfo, GkPointsOptions *options)
{
    static const char *const delimiters[GK_DELIMITER_COUNT] = {
        "", "tab \t \\t", "semicolon ;", "bar |", "", "", "space spaces", "", "comma ,"};
    static const char *const marks[] = {"point .", "comma ,"};
    static const char *const orders[] = {"en lonlat", "ne latlon"};
    static const GkAxisOrder meanings[] = {GK_EASTING_FIRST, GK_NORTHING_FIRST, GK_UNKNOWN_ORDER};

    options->delimiter =
        (GkDelimiter)choice_arg(fcinfo, GK_DELIMITER_ARG, "delimiter", delimiters,
                                GK_DELIMITER_COUNT, "Write comma, semicolon, tab, bar or space.");
    options->decimal =
        ".,"[choice_arg(fcinfo, GK_DECIMAL_ARG, "decimal mark", marks, 2, "Write point or comma.")];
    options->order = meanings[choice_arg(
        fcinfo, GK_AXIS_ORDER_ARG, "axis order", orders, 2,
        "Write en if the easting or longitude comes first, and ne if it comes second.")];
    options->columns = utf8_arg(fcinfo, GK_COLUMNS_ARG);
    options->comment = utf8_arg(fcinfo, GK_COMMENT_ARG);
}

GkPointFile *gk_open_point_file(FunctionCallInfo fcinfo, GkPointsOptions options, bool for_client)
{
    GkPointFile *file = palloc0(sizeof(GkPointFile));
    int skip_bad = skip_bad_arg(fcinfo);

    read_options(fcinfo, &options);
    file->for_client = for_client;
    file->skip_bad = skip_bad > 0 && !PG_ARGISNULL(skip_bad) && PG_GETARG_BOOL(skip_bad);
    file->memory = CurrentMemoryContext;
    file->row_memory = AllocSetContextCreate(file->memory, "gkutm point", ALLOCSET_DEFAULT_SIZES);
    file->text =
        gk_decode_point_file(file, PG_GETARG_DATUM(0), gk_string_arg(fcinfo, GK_ENCODING_ARG));
    initStringInfo(&file->bad_list);

    GkPointsStatus status = gk_points_open(&file->reader, &gk_host, file->text, &options);

    if (status != GK_POINTS_OK)
        gk_raise(ERROR, gk_explain_points(file, status));
    return file;
}

void gk_reject_point(GkPointFile *file, GkMessage message)
{
    const GkRecord *record = &file->reader.record;

    message.message = psprintf("line %d: %s", record->line, message.message);
    message.detail = psprintf("The line is \"%s\".%s%s", gk_excerpt(record->text),
                              message.detail ? " " : "", message.detail ? message.detail : "");
    file->count--;
    if (file->bad_count++ == 0)
        file->first_bad = (GkMessage){
            message.sqlstate, MemoryContextStrdup(file->memory, message.message),
            MemoryContextStrdup(file->memory, message.detail),
            MemoryContextStrdup(file->memory, message.hint ? message.hint : "Correct the line.")};
    /* The shell has no gkutm_bad_lines, so it is told of every line that is skipped. */
    if (file->skip_bad && file->for_client)
        gk_raise(WARNING_CLIENT_ONLY,
                 (GkMessage){ERRCODE_WARNING, message.message, message.detail, NULL});
    else if (file->bad_count <= LISTED_BAD_LINES)
        appendStringInfo(&file->bad_list, "\n%s", message.message);
}

/* A list without any good line is refused even with skip_bad: its arguments are likely wrong. */
static void report_bad_lines(const GkPointFile *file)
{
    GkMessage message = file->first_bad;
    long long count = file->bad_count;
    const char *list = file->bad_list.len == 0 ? "They are listed above."
                       : count > LISTED_BAD_LINES
                           ? psprintf("The first %d are:%s", LISTED_BAD_LINES, file->bad_list.data)
                           : psprintf("They are:%s", file->bad_list.data);

    if (file->skip_bad && file->count > 0) {
        ereport(WARNING, errmsg("skipped %lld bad line%s", count, count == 1 ? "" : "s"),
                file->for_client ? 0
                                 : errdetail("%s", count == 1 ? file->bad_list.data + 1 : list));
        return;
    }
    if (count > 1)
        message.detail =
            psprintf("%s The file has %lld bad lines. %s", message.detail, count, list);
    if (file->count > 0)
        message.hint = psprintf("%s To leave out bad lines, pass %s.", message.hint,
                                file->for_client ? "--skip-bad" : "skip_bad => true");
    gk_raise(ERROR, message);
}

/* Enters the memory of the next row, or goes back to that of the call after the last one. */
static inline GkPointsStatus next_row(GkPointFile *file)
{
    GkPointsStatus status = gk_points_next(&file->reader, &file->point);

    MemoryContextSwitchTo(status == GK_POINTS_END ? file->memory : file->row_memory);
    MemoryContextReset(file->row_memory);
    file->count += status != GK_POINTS_END;
    return status;
}

bool gk_next_point(GkPointFile *file)
{
    GkPointsStatus status;

    if (unlikely(file->shows_progress) &&
        file->count % LINES_BETWEEN_PROGRESS == LINES_BETWEEN_PROGRESS - 1)
        ereport(INFO, errcode(ERRCODE_PROGRESS),
                errmsg("%d", (int)(100.0 * (double)(file->reader.cursor.at - file->text.at) /
                                   (double)file->text.length)));
    while (unlikely((status = next_row(file)) > GK_POINTS_END))
        gk_reject_point(file, gk_explain_points(file, status));
    if (status == GK_POINTS_END && file->bad_count > 0)
        report_bad_lines(file);
    /* A query may well have no rows, but a command must not replace its output by nothing. */
    if (status == GK_POINTS_END && file->count == 0)
        gk_raise(file->for_client ? ERROR : WARNING,
                 (GkMessage){file->for_client ? ERRCODE_BAD_COPY_FILE_FORMAT : ERRCODE_WARNING,
                             "file has no points", NULL, NULL});
    return status == GK_POINTS_OK;
}

/* The further fields of the current row, or `none` if it has none. */
static Datum extras_datum(const GkPointReader *reader, Datum none)
{
    Datum values[GK_MAX_FIELDS];
    bool nulls[GK_MAX_FIELDS];
    int count = 0;

    for (int column = 0; column < Max(reader->layout.width, reader->record.count); column++) {
        if (gk_is_extra_column(&reader->layout, column)) {
            values[count] = gk_utf8_datum(gk_field(&reader->record, column));
            nulls[count++] = gk_field(&reader->record, column).length == 0;
        }
    }
    return count == 0 ? none
                      : PointerGetDatum(construct_md_array(values, nulls, 1, &count, (int[]){1},
                                                           TEXTOID, -1, false, TYPALIGN_INT));
}

static GkPointFile *open_for_sql(FunctionCallInfo fcinfo)
{
    if (!has_from_srid(fcinfo) || PG_ARGISNULL(1))
        return gk_open_point_file(fcinfo, (GkPointsOptions){0}, false);

    GkSystem system = gk_require_system_of_row(PG_GETARG_INT32(1), GK_NO_DATUM);
    GkListSystem known = gk_list_system(&system, NULL);

    return gk_open_point_file(fcinfo, (GkPointsOptions){.system = &known, .never_guess = true},
                              false);
}

SQL_FUNCTION(gkutm_read_points)
{
    gk_begin_rows(fcinfo);
    if (PG_ARGISNULL(0))
        return (Datum)0;

    GkPointFile *file = open_for_sql(fcinfo);
    const GkListedPoint *point = &file->point;
    Datum no_extras = PointerGetDatum(construct_empty_array(TEXTOID));

    while (gk_next_point(file))
        gk_add_row(
            fcinfo,
            (Datum[]){Int32GetDatum(file->reader.record.line), gk_utf8_datum(point->name),
                      Float8GetDatum(point->at.x), Float8GetDatum(point->at.y),
                      Float8GetDatum(point->at.z), extras_datum(&file->reader, no_extras)},
            (bool[]){false, point->name.length == 0, false, false, isnan(point->at.z), false});
    gk_report_point_file(file);
    return (Datum)0;
}

SQL_FUNCTION(gkutm_bad_lines)
{
    gk_begin_rows(fcinfo);
    if (PG_ARGISNULL(0))
        return (Datum)0;

    GkPointFile *file = open_for_sql(fcinfo);
    const GkRecord *record = &file->reader.record;

    for (GkPointsStatus status; (status = next_row(file)) != GK_POINTS_END;)
        if (status != GK_POINTS_OK)
            gk_add_row(fcinfo,
                       (Datum[]){Int32GetDatum(record->line), gk_utf8_datum(record->text),
                                 CStringGetTextDatum(gk_explain_points(file, status).message)},
                       NULL);
    return (Datum)0;
}
