/*
 * Collects a list that gkutm-convert sends in pieces, so that the client never holds all of it.
 * The list lives in the memory of the transaction, and is gone when that ends in any way.
 */
#include "pg/call.h"

#include "utils/memutils.h"

#include "formats/points/points.h"

static StringInfoData list; /* a bytea that lacks its length; `data` is NULL between lists */

static void forget_list(void *unused)
{
    list.data = NULL;
}

static void append_piece(const bytea *piece)
{
    if (list.data == NULL) {
        MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
        MemoryContextCallback *callback = palloc0(sizeof *callback);

        callback->func = forget_list;
        MemoryContextRegisterResetCallback(TopTransactionContext, callback);
        initStringInfo(&list);
        appendStringInfoSpaces(&list, VARHDRSZ);
        MemoryContextSwitchTo(caller);
    }
    if (list.len - VARHDRSZ + VARSIZE_ANY_EXHDR(piece) > GK_MAX_POINT_FILE_BYTES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("point file is too large"),
                errdetail("The limit is %d MiB.", GK_MAX_POINT_FILE_BYTES >> 20),
                errhint("Split it into several files."));
    appendBinaryStringInfo(&list, VARDATA_ANY(piece), (int)VARSIZE_ANY_EXHDR(piece));
}

SQL_FUNCTION(gkutm_add_to_list)
{
    append_piece(PG_GETARG_BYTEA_PP(0));
    PG_RETURN_VOID();
}

/* The value is not copied. A further piece begins a new list, and so leaves this one as it is. */
SQL_FUNCTION(gkutm_take_list)
{
    if (list.data == NULL)
        PG_RETURN_DATUM(PG_GETARG_DATUM(0));
    append_piece(PG_GETARG_BYTEA_PP(0));

    char *whole = list.data;

    SET_VARSIZE(whole, list.len);
    list.data = NULL;
    PG_RETURN_BYTEA_P(whole);
}
