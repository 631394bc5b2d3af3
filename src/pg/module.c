/* What happens when the server loads the library. */
#include "pg/call.h"

#include "pg/sets.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

void _PG_init(void)
{
    gk_watch_sets();
}

SQL_FUNCTION(gkutm_version)
{
    PG_RETURN_TEXT_P(cstring_to_text(GKUTM_VERSION));
}
