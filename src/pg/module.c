/*
 * The entry point that the server calls when it loads the library, and the functions that tell
 * which library and which vector kernel are in use.
 */
#include "pg/call.h"

#include "core/fastpath/fastpath.h"
#include "pg/sets/sets.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT(bugprone-reserved-identifier): the server's name */

void _PG_init(void)
{
    gk_watch_sets();
}

SQL_FUNCTION(gkutm_version)
{
    PG_RETURN_TEXT_P(cstring_to_text(GKUTM_VERSION));
}

SQL_FUNCTION(gkutm_kernel)
{
    const GkKernel *kernels[GK_MAX_KERNELS];

    gk_usable_kernels(kernels);
    PG_RETURN_TEXT_P(cstring_to_text(kernels[0]->name));
}
