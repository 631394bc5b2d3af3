/* Gives the JSON file of a triangulation to the server's parser. */
#include "pg/grid_store/triangulation_json.h"

#include "common/jsonapi.h"
#include "mb/pg_wchar.h"

/* From PostgreSQL 16 on, the parser's callbacks report success. */
#if PG_VERSION_NUM >= 160000
typedef JsonParseErrorType Callback;
#define GO_ON JSON_SUCCESS
#else
typedef void Callback;
#define GO_ON
#endif

static Callback on_start(void *reader)
{
    CHECK_FOR_INTERRUPTS();
    gk_triangulation_enter(reader);
    return GO_ON;
}

static Callback on_end(void *reader)
{
    gk_triangulation_leave(reader);
    return GO_ON;
}

static Callback on_key(void *reader, char *key, bool is_null)
{
    gk_triangulation_key(reader, key);
    return GO_ON;
}

static Callback on_value(void *reader, char *text, JsonTokenType type)
{
    gk_triangulation_value(reader, text, type == JSON_TOKEN_NUMBER);
    pfree(text);
    return GO_ON;
}

/*
 * Only ASCII has a meaning in the file. Its descriptions may have letters that the database's
 * encoding lacks, written out or as escapes, and the parser would refuse those.
 */
static char *ascii_copy(const uint8_t *bytes, size_t length)
{
    char *text = palloc(length + 1);

    for (size_t i = 0; i < length; i++)
        text[i] = (char)(bytes[i] < 128 ? bytes[i] : '?');
    text[length] = '\0';
    for (size_t i = 0; i < length; i += text[i] == '\\' ? 2 : 1)
        if (text[i] == '\\' && text[i + 1] == 'u')
            text[i] = '?';
    return text;
}

bool gk_read_tie_points(const uint8_t *bytes, size_t length, GkTiePoints *points,
                        GkGridFault *fault)
{
    *fault = (GkGridFault){.too_large = length > GK_TRIANGULATION_MAX_BYTES};
    if (fault->too_large)
        return gk_grid_refuse(fault, "It has %zu bytes, and the limit is %d.", length,
                              GK_TRIANGULATION_MAX_BYTES);

    char *text = ascii_copy(bytes, length);
    GkTriangulationReader *reader = gk_triangulation_reader(&gk_host, length);
#if PG_VERSION_NUM >= 170000
    JsonLexContext *lexer = makeJsonLexContextCstringLen(NULL, text, length, PG_UTF8, true);
#else
    JsonLexContext *lexer = makeJsonLexContextCstringLen(text, (int)length, PG_UTF8, true);
#endif
    JsonSemAction actions = {.semstate = reader,
                             .object_start = on_start,
                             .object_end = on_end,
                             .array_start = on_start,
                             .array_end = on_end,
                             .object_field_start = on_key,
                             .scalar = on_value};
    JsonParseErrorType error = pg_parse_json(lexer, &actions);

    if (error != JSON_SUCCESS)
        return gk_grid_refuse(fault, "Line %d is not JSON. %s", lexer->line_number,
                              json_errdetail(error, lexer));
    return gk_triangulation_points(reader, points, fault);
}
