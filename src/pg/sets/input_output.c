/* The input, output, receive and send functions of the type gkutm_params. */
#include "pg/sets/lookup.h"

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"

#include "formats/params/params.h"

SQL_FUNCTION(gkutm_params_in)
{
    PG_RETURN_POINTER(gk_set_of_text(PG_GETARG_CSTRING(0)));
}

SQL_FUNCTION(gkutm_params_out)
{
    GkParams params = gk_params_arg(fcinfo, 0);
    GkBuffer out = gk_new_buffer(GK_PARAMS_TEXT_BYTES);

    gk_params_format(&params, &out);
    PG_RETURN_CSTRING(out.data);
}

/* On the wire, text is in the client's encoding. */
static void recode(GkParams *params, char *(*convert)(const char *, int))
{
    for (const GkField *field = gk_fields; field < gk_fields + GK_FIELD_COUNT; field++) {
        const char **text = gk_field(params, field);

        if (field->kind == GK_FIELD_TEXT && *text != NULL)
            *text = convert(*text, (int)strlen(*text));
    }
}

SQL_FUNCTION(gkutm_params_recv)
{
    StringInfo message = (StringInfo)PG_GETARG_POINTER(0);
    int length = message->len - message->cursor;
    GkParams params = gk_params_of_bytes(pq_getmsgbytes(message, length), length);

    recode(&params, pg_client_to_server);
    PG_RETURN_POINTER(gk_params_datum(&params));
}

SQL_FUNCTION(gkutm_params_send)
{
    GkParams params = gk_params_arg(fcinfo, 0);

    recode(&params, pg_server_to_client);
    PG_RETURN_BYTEA_P(
        gk_params_bytes(&params, (size_t)MAX_CONVERSION_GROWTH * GK_PARAMS_BINARY_BYTES));
}
