#include "pg/params.h"

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"

#include "formats/params_binary.h"
#include "formats/params_text.h"
#include "pg/sets.h"

static struct varlena *encode(const GkParams *params, size_t room)
{
    struct varlena *datum = palloc(VARHDRSZ + room);
    GkBuffer buffer = {VARDATA(datum), room, 0};

    gk_params_encode(params, &buffer);
    SET_VARSIZE(datum, VARHDRSZ + buffer.length);
    return datum;
}

struct varlena *gk_params_datum(GkParams *params)
{
    GkParamsFault fault = gk_params_complete(params);

    if (fault.message != NULL)
        ereport(ERROR,
                errcode(fault.missing ? ERRCODE_NOT_NULL_VIOLATION : ERRCODE_CHECK_VIOLATION),
                errmsg("%s", fault.message),
                params->name ? errdetail("The set is \"%s\".", params->name) : 0,
                fault.hint ? errhint("%s", fault.hint) : 0);
    return encode(params, GK_PARAMS_BINARY_BYTES);
}

GkParams gk_params_of_bytes(const char *bytes, size_t length)
{
    GkParams params;
    const char *fault = gk_params_decode((const uint8_t *)bytes, length, &params);

    if (fault != NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
                errmsg("invalid binary value for type gkutm_params"), errdetail("%s", fault));
    return params;
}

GkParams gk_params_of(Datum datum)
{
    const struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

    return gk_params_of_bytes(VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value));
}

/* No name has a "=", and every text form has one. */
SQL_FUNCTION(gkutm_params_in)
{
    const char *input = PG_GETARG_CSTRING(0);
    GkParams params;

    if (strchr(input, '=') == NULL)
        PG_RETURN_POINTER(gk_latest_set(input));

    GkTextFault fault = gk_params_parse(pstrdup(input), &params);
    if (fault.message != NULL)
        ereport(
            ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
            errmsg("invalid input syntax for type gkutm_params"),
            errdetail("The key \"%s\" %s.", fault.key, fault.message),
            errhint("Write key=value pairs, with the columns of gkutm_parameter_sets as keys."));
    PG_RETURN_POINTER(gk_params_datum(&params));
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
    PG_RETURN_BYTEA_P(encode(&params, (size_t)MAX_CONVERSION_GROWTH * GK_PARAMS_BINARY_BYTES));
}
