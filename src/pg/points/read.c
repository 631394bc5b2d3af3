#include "pg/points/read.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/memutils.h"

const char *gk_string_arg(FunctionCallInfo fcinfo, int arg)
{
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

static GkPointsOptions options_of(FunctionCallInfo fcinfo, GkDatumId datum, bool ellipsoidal)
{
    static const char *const delimiters[GK_DELIMITER_COUNT] = {
        "tab \t \\t", "semicolon ;", "comma ,", "bar |", "", "space spaces", ""};
    static const char *const marks[] = {"point .", "comma ,"};
    static const char *const orders[] = {"en lonlat", "ne latlon"};
    static const GkAxisOrder meanings[] = {GK_EASTING_FIRST, GK_NORTHING_FIRST, GK_UNKNOWN_ORDER};

    return (GkPointsOptions){
        .delimiter = (GkDelimiter)choice_arg(fcinfo, GK_DELIMITER_ARG, "delimiter", delimiters,
                                             GK_DELIMITER_COUNT,
                                             "Write comma, semicolon, tab, bar or space."),
        .decimal = ".,"[choice_arg(fcinfo, GK_DECIMAL_ARG, "decimal mark", marks, 2,
                                   "Write point or comma.")],
        .order = meanings[choice_arg(
            fcinfo, GK_AXIS_ORDER_ARG, "axis order", orders, 2,
            "Write en if the easting or longitude comes first, and ne if it comes second.")],
        .columns = utf8_arg(fcinfo, GK_COLUMNS_ARG),
        .comment = utf8_arg(fcinfo, GK_COMMENT_ARG),
        .datum = datum,
        .ellipsoidal = ellipsoidal};
}

GkPointFile *gk_open_point_file(FunctionCallInfo fcinfo, GkDatumId datum, bool ellipsoidal,
                                bool for_client)
{
    GkPointFile *file = palloc(sizeof(GkPointFile));
    GkPointsOptions options = options_of(fcinfo, datum, ellipsoidal);

    file->for_client = for_client;
    file->count = 0;

    GkText text = gk_decode_point_file(file, PG_GETARG_DATUM(GK_CONTENT_ARG),
                                       gk_string_arg(fcinfo, GK_ENCODING_ARG));
    GkPointsStatus status = gk_points_open(&file->reader, &gk_host, text, &options);

    if (status != GK_POINTS_OK)
        gk_raise_points_problem(file, status);
    return file;
}

bool gk_next_point(GkPointFile *file)
{
    GkPointsStatus status = gk_points_next(&file->reader, &file->point);

    if (unlikely(status > GK_POINTS_END))
        gk_raise_points_problem(file, status);
    file->count += status == GK_POINTS_OK;
    return status == GK_POINTS_OK;
}

static Datum extras_datum(const GkListedPoint *point)
{
    Datum values[GK_MAX_FIELDS];
    bool nulls[GK_MAX_FIELDS];

    for (int i = 0; i < point->extra_count; i++) {
        nulls[i] = point->extras[i].length == 0;
        values[i] = nulls[i] ? (Datum)0 : gk_utf8_datum(point->extras[i]);
    }
    return PointerGetDatum(construct_md_array(values, nulls, 1, (int[]){point->extra_count},
                                              (int[]){1}, TEXTOID, -1, false, TYPALIGN_INT));
}

SQL_FUNCTION(gkutm_read_points)
{
    gk_begin_rows(fcinfo);
    if (PG_ARGISNULL(GK_CONTENT_ARG))
        return (Datum)0;

    GkPointFile *file = gk_open_point_file(fcinfo, GK_DATUM_COUNT, false, false);
    const GkListedPoint *point = &file->point;
    Datum no_extras = PointerGetDatum(construct_empty_array(TEXTOID));
    MemoryContext row =
        AllocSetContextCreate(CurrentMemoryContext, "gkutm point", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(row);

    while (gk_next_point(file)) {
        gk_add_row(
            fcinfo,
            (Datum[]){Int32GetDatum(point->line), gk_utf8_datum(point->name),
                      Float8GetDatum(point->at.x), Float8GetDatum(point->at.y),
                      Float8GetDatum(point->at.z),
                      point->extra_count > 0 ? extras_datum(point) : no_extras},
            (bool[]){false, point->name.length == 0, false, false, isnan(point->at.z), false});
        MemoryContextReset(row);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(row);
    gk_report_point_file(file);
    return (Datum)0;
}
