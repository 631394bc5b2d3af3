/* Packs a set into a gkutm_params value, and unpacks it. */
#include "pg/sets/value.h"

#include "formats/params/params.h"

/* A set takes a small part of its room, and callers keep hundreds. */
struct varlena *gk_params_bytes(const GkParams *params, size_t room)
{
    GkBuffer buffer = {palloc(room), room, 0};

    gk_params_encode(params, &buffer);

    struct varlena *datum = cstring_to_text_with_len(buffer.data, (int)buffer.length);
    pfree(buffer.data);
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
    return gk_params_bytes(params, GK_PARAMS_BINARY_BYTES);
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

struct varlena *gk_parse_params(const char *text)
{
    GkParams params;
    GkTextFault fault = gk_params_parse(pstrdup(text), &params);

    if (fault.message != NULL)
        ereport(
            ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
            errmsg("invalid input syntax for type gkutm_params"),
            errdetail("The key \"%s\" %s.", fault.key, fault.message),
            errhint("Write key=value pairs, with the columns of gkutm_parameter_sets as keys."));
    return gk_params_datum(&params);
}
