/*
 * The type gkutm_function, which follows a renamed function as regprocedure does.
 *
 * No table may have a column of regprocedure, because pg_upgrade gives functions new OIDs. So this
 * type stores the OID together with the identifier of the cluster in which it holds, and the name
 * as well. The name serves after pg_upgrade, and after the function was dropped and created again.
 */
#include "pg/call.h"

#include "access/xlog.h"
#include "libpq/pqformat.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"

typedef struct {
    int32 length;
    Oid id;
    uint64 cluster;
    char name[FLEXIBLE_ARRAY_MEMBER];
} FunctionId;

/* A function that is not found keeps its name, so that a dump of only some schemas can be restored.
 */
static Oid function_named(const char *name)
{
    LOCAL_FCINFO(call, 1);

    InitFunctionCallInfoData(*call, NULL, 1, InvalidOid, NULL, NULL);
    call->args[0] = (NullableDatum){CStringGetTextDatum(name), false};

    Datum id = to_regprocedure(call);
    return call->isnull ? InvalidOid : DatumGetObjectId(id);
}

static Datum function_value(const char *given)
{
    Oid id = function_named(given);
    const char *name = OidIsValid(id) ? format_procedure_qualified(id) : given;
    size_t name_bytes = strlen(name) + 1;
    FunctionId *function = palloc0(offsetof(FunctionId, name) + name_bytes);

    SET_VARSIZE(function, offsetof(FunctionId, name) + name_bytes);
    function->id = id;
    function->cluster = GetSystemIdentifier();
    memcpy(function->name, name, name_bytes);
    PG_RETURN_POINTER(function);
}

static bool holds_here(const FunctionId *function)
{
    return function->cluster == GetSystemIdentifier() && get_func_name(function->id) != NULL;
}

static char *current_name(Datum value)
{
    const FunctionId *function = (FunctionId *)PG_DETOAST_DATUM(value);

    return holds_here(function) ? format_procedure_qualified(function->id)
                                : pstrdup(function->name);
}

SQL_FUNCTION(gkutm_function_in)
{
    return function_value(PG_GETARG_CSTRING(0));
}

SQL_FUNCTION(gkutm_function_out)
{
    PG_RETURN_CSTRING(current_name(PG_GETARG_DATUM(0)));
}

/* The binary form is the text form, because the numbers mean nothing in another cluster. */
SQL_FUNCTION(gkutm_function_recv)
{
    StringInfo message = (StringInfo)PG_GETARG_POINTER(0);
    int length;

    return function_value(pq_getmsgtext(message, message->len - message->cursor, &length));
}

SQL_FUNCTION(gkutm_function_send)
{
    return DirectFunctionCall1(textsend, CStringGetTextDatum(current_name(PG_GETARG_DATUM(0))));
}

/* The function as a regprocedure; NULL if it is gone. */
SQL_FUNCTION(gkutm_function_of)
{
    const FunctionId *function = (FunctionId *)PG_DETOAST_DATUM(PG_GETARG_DATUM(0));
    Oid id = holds_here(function) ? function->id : function_named(function->name);

    if (!OidIsValid(id))
        PG_RETURN_NULL();
    PG_RETURN_OID(id);
}
