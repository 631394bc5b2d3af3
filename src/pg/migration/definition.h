/* The definition of a view, an index or another object, as the trees that the catalogs store. */
#ifndef GKUTM_PG_MIGRATION_DEFINITION_H
#define GKUTM_PG_MIGRATION_DEFINITION_H

#include "pg/call.h"

#include "nodes/parsenodes.h"
#include "nodes/pg_list.h"

typedef struct {
    const struct GkCatalog *catalog; /* NULL for an object that stores no tree */
    Oid key;                         /* of its row in that catalog */
    Oid table;                       /* whose columns an expression outside any query reads */
    AttrNumber column;               /* the column of a default or a generation expression */
    List *trees;                     /* expressions and lists of queries; an entry may be NULL */
} GkDefinition;

/* The object is named as in pg_depend. It takes no lock on the object or its table. */
GkDefinition gk_read_definition(Oid catalog, Oid id);

/* Writes changed trees back. The caller must own the table, which is then locked exclusively. */
void gk_store_definition(const GkDefinition *definition);

/*
 * The definition of an object as the server would print it if it had these trees. The server prints
 * only what its catalogs hold, so they are written in a subtransaction, which is rolled back.
 */
Datum gk_print_definition(const GkDefinition *definition, Oid catalog, Oid id);

/* Raises an error unless the caller has the rights of a table's owner, and locks the table. */
void gk_lock_own_table(Oid table);

/* The columns of a join only repeat those of its tables, so no walk needs to visit them. */
#define GK_WALK_FLAGS QTW_IGNORE_JOINALIASES

#endif
