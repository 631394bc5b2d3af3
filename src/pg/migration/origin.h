/* Where the value of an expression comes from: from converted columns, other data or constants. */
#ifndef GKUTM_PG_MIGRATION_ORIGIN_H
#define GKUTM_PG_MIGRATION_ORIGIN_H

#include "pg/migration/definition.h"

/* What a function does with positions. */
typedef enum {
    GK_OTHER_FUNCTION,
    GK_GIVES_COORDINATE, /* ST_X and its like */
    GK_GIVES_SRID,
    GK_SETS_SRID,    /* a constructor, whose last integer argument is an SRID */
    GK_REPROJECTS,   /* from any system to the SRID that it is given */
    GK_TO_NEW_DATUM, /* gk_to_utm and its like */
    GK_TO_OLD_DATUM,
    GK_SERVES_UTM_VIEW
} GkFunctionRole;

/* An origin with no member set is that of NULL or of an empty geometry. */
typedef struct {
    int converted;     /* 1 + the index of a converted column whose positions it carries, or 0 */
    bool other_data;   /* some other column, parameter or function takes part */
    bool literal;      /* a constant takes part */
    double coordinate; /* a constant in it that is large enough to be a coordinate, or 0 */
} GkOrigin;

/* The queries around an expression, the innermost first. NULL outside any query. */
typedef struct GkScope {
    const Query *query;
    const struct GkScope *outer;
} GkScope;

typedef struct {
    const int64 *columns; /* the converted ones, as gkutm_column values */
    int column_count;
    Oid table; /* as in GkDefinition */
    Oid postgis_schema, own_schema;
    Oid geometry_type, box2d_type, box3d_type;
    List *traced; /* the columns of views that have been followed so far */
} GkTracer;

GkTracer gk_new_tracer(const int64 *columns, int column_count, Oid table);
GkOrigin gk_origin(GkTracer *tracer, const GkScope *scope, Node *node);

GkFunctionRole gk_function_role(const GkTracer *tracer, Oid function);

/* A geometry or a box. */
bool gk_is_spatial(const GkTracer *tracer, Oid type);
bool gk_is_number(Oid type);

/* The SRID of a geometry constant; 0 for any other constant, and for an empty geometry. */
int gk_constant_srid(const GkTracer *tracer, const Const *constant);

#endif
