/*
 * Reads what has been committed by now, in a transaction that keeps an older snapshot. That is how
 * a pg_dump learns that a migration has overtaken it; see _gkutm_refuse_overtaken_dump in
 * record.sql.
 */
#include "pg/call.h"

#include "executor/spi.h"
#include "utils/snapmgr.h"

/* Takes a query that only reads, and gives its one value as text. */
SQL_FUNCTION(gkutm_read_latest)
{
    MemoryContext caller = CurrentMemoryContext;
    const char *value = NULL;

    SPI_connect();

    SPIPlanPtr plan = SPI_prepare(TextDatumGetCString(PG_GETARG_DATUM(0)), 0, NULL);
    Snapshot latest = RegisterSnapshot(GetLatestSnapshot());

    if (SPI_execute_snapshot(plan, NULL, NULL, latest, InvalidSnapshot, true, false, 1) ==
            SPI_OK_SELECT &&
        SPI_processed == 1)
        value = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
    if (value != NULL)
        value = MemoryContextStrdup(caller, value);
    UnregisterSnapshot(latest);
    SPI_finish();
    if (value == NULL)
        PG_RETURN_NULL();
    PG_RETURN_TEXT_P(cstring_to_text(value));
}
