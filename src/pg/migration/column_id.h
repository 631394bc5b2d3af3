/* How a gkutm_column holds its two numbers. Tables store it, and record.sql takes it apart. */
#ifndef GKUTM_PG_MIGRATION_COLUMN_ID_H
#define GKUTM_PG_MIGRATION_COLUMN_ID_H

#include "pg/call.h"

#define GK_COLUMN_NUMBER_BITS 16

static inline int64 gk_column_id(Oid table, AttrNumber number)
{
    return (int64)table << GK_COLUMN_NUMBER_BITS | (uint16)number;
}

#endif
