/*
 * A 64-bit digest of some values, by which a revert knows them again. Side tables store it, so its
 * rule is fixed. It must survive a dump and restore, and must not depend on a session's settings.
 * So it leaves out the box of a geometry, and it reads the stored bytes of a value, not its text.
 * Only a type that users can define goes by its text: the bytes of an enum are an OID.
 */
#include "pg/edges/edges.h"

#include "access/transam.h"
#include "utils/lsyscache.h"

#include "pg/migration/origin.h"

typedef enum { AS_GEOMETRY, AS_DATUM, AS_BYTES, AS_TEXT } Reading;

typedef struct {
    Reading reading;
    int16 length;
    FmgrInfo output;
} Argument;

/* The finaliser of SplitMix64 (Steele, Lea and Flood 2014). No two words give the same result. */
static inline uint64 add_word(uint64 digest, uint64 word)
{
    uint64 mixed = (digest ^ word) + UINT64CONST(0x9E3779B97F4A7C15);

    mixed = (mixed ^ mixed >> 30) * UINT64CONST(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64CONST(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}

static uint64 add_bytes(uint64 digest, const void *bytes, size_t length)
{
    const char *at = bytes;
    uint64 word;

    digest = add_word(digest, length);
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        digest = add_word(digest, word);
    }
    word = 0;
    memcpy(&word, at, length);
    return add_word(digest, word);
}

static Argument *describe_arguments(FunctionCallInfo fcinfo)
{
    MemoryContext context = fcinfo->flinfo->fn_mcxt;
    Argument *arguments = MemoryContextAllocZero(context, sizeof(Argument) * PG_NARGS());
    Oid geometry_type = gk_new_tracer(NULL, 0, InvalidOid).geometry_type;

    for (int i = 0; i < PG_NARGS(); i++) {
        Oid type = getBaseType(get_fn_expr_argtype(fcinfo->flinfo, i));
        Oid output;
        bool by_value, is_varlena;

        get_typlenbyval(type, &arguments[i].length, &by_value);
        getTypeOutputInfo(type, &output, &is_varlena);
        fmgr_info_cxt(output, &arguments[i].output, context);
        if (type == geometry_type)
            arguments[i].reading = AS_GEOMETRY;
        else if (type >= FirstGenbkiObjectId || arguments[i].length < -1)
            arguments[i].reading = AS_TEXT;
        else
            arguments[i].reading = by_value ? AS_DATUM : AS_BYTES;
    }
    return arguments;
}

static uint64 add_value(uint64 digest, Datum value, Argument *argument)
{
    if (argument->reading == AS_DATUM)
        return add_word(digest, value);
    if (argument->reading == AS_TEXT) {
        const char *string = OutputFunctionCall(&argument->output, value);

        return add_bytes(digest, string, strlen(string));
    }
    if (argument->reading == AS_GEOMETRY) {
        GkGeometryCopy copy;
        const GkGeometry *geometry = &copy.geometry;

        gk_copy_geometry(value, &copy);

        const uint8_t *body = gk_geometry_body(geometry);

        digest = add_word(digest, (uint64)geometry->srid << 1 | geometry->has_z);
        return add_bytes(digest, body, geometry->length - (body - geometry->bytes));
    }
    if (argument->length > 0)
        return add_bytes(digest, DatumGetPointer(value), argument->length);

    const struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);
    return add_bytes(digest, VARDATA_ANY(whole), VARSIZE_ANY_EXHDR(whole));
}

SQL_FUNCTION(gkutm_digest)
{
    uint64 digest = 0;

    if (fcinfo->flinfo->fn_extra == NULL)
        fcinfo->flinfo->fn_extra = describe_arguments(fcinfo);
    for (int i = 0; i < PG_NARGS(); i++) {
        digest = add_word(digest, PG_ARGISNULL(i));
        if (!PG_ARGISNULL(i))
            digest =
                add_value(digest, PG_GETARG_DATUM(i), (Argument *)fcinfo->flinfo->fn_extra + i);
    }
    PG_RETURN_INT64((int64)digest);
}
