/*
 * The type gkutm_column, which is to a column what regclass is to a table. It stores the table's
 * OID and the column's number, and is read and written as schema.table.column.
 *
 * So the record of a migration follows a renamed column, and a dump carries the current name to a
 * database in which the numbers differ. A table never uses a column's number twice, so a new column
 * of the same name is not taken for the old one.
 */
#include "pg/migration/column_id.h"

#include "catalog/namespace.h"
#include "catalog/pg_attribute.h"
#include "libpq/pqformat.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

/* Stands for a column that no longer exists. */
#define NO_COLUMN "-"

/* A name that is not found gives NO_COLUMN, so that a dump of only some tables can be restored. */
static int64 column_named(const char *text)
{
    List *names;

    if (strcmp(text, NO_COLUMN) == 0)
        return 0;
    if (!SplitIdentifierString(pstrdup(text), '.', &names) || list_length(names) != 3)
        ereport(ERROR, errcode(ERRCODE_INVALID_NAME), errmsg("invalid column name \"%s\"", text),
                errhint("Write it as schema.table.column."));

    Oid table = get_relname_relid(lsecond(names), get_namespace_oid(linitial(names), true));
    AttrNumber number = get_attnum(table, lthird(names));

    return number > 0 ? gk_column_id(table, number) : 0;
}

static char *name_of(int64 column)
{
    Oid table = (Oid)(column >> GK_COLUMN_NUMBER_BITS);
    HeapTuple row = SearchSysCacheAttNum(table, (AttrNumber)(column & PG_INT16_MAX));

    if (!HeapTupleIsValid(row))
        return pstrdup(NO_COLUMN);

    char *name = pstrdup(NameStr(((Form_pg_attribute)GETSTRUCT(row))->attname));
    char *table_name = get_rel_name(table);
    char *schema = get_namespace_name(get_rel_namespace(table));

    ReleaseSysCache(row);
    if (table_name == NULL || schema == NULL)
        return pstrdup(NO_COLUMN);
    return psprintf("%s.%s", quote_qualified_identifier(schema, table_name),
                    quote_identifier(name));
}

SQL_FUNCTION(gkutm_column_in)
{
    PG_RETURN_INT64(column_named(PG_GETARG_CSTRING(0)));
}

SQL_FUNCTION(gkutm_column_out)
{
    PG_RETURN_CSTRING(name_of(PG_GETARG_INT64(0)));
}

/* The binary form is the text form, because the numbers mean nothing in another database. */
SQL_FUNCTION(gkutm_column_recv)
{
    StringInfo message = (StringInfo)PG_GETARG_POINTER(0);
    int length;

    PG_RETURN_INT64(column_named(pq_getmsgtext(message, message->len - message->cursor, &length)));
}

SQL_FUNCTION(gkutm_column_send)
{
    const char *name = name_of(PG_GETARG_INT64(0));
    StringInfoData message;

    pq_begintypsend(&message);
    pq_sendtext(&message, name, (int)strlen(name));
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
