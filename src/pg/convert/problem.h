/* Turns the core's refusals into messages. */
#ifndef GKUTM_PG_CONVERT_PROBLEM_H
#define GKUTM_PG_CONVERT_PROBLEM_H

#include "pg/call.h"

#include "core/convert/convert.h"
#include "core/sets/sets.h"

typedef struct {
    int sqlstate;
    const char *message;       /* the kind of problem; free of the row's coordinates */
    const char *detail, *hint; /* may be NULL */
} GkMessage;

void gk_raise(int level, GkMessage message);

/* Reads no table. `params` may be NULL for GK_UNKNOWN_SRID. */
GkMessage gk_explain(const GkProblem *problem, const GkParams *params);

/* An error for a refusal, a warning for GK_NEAR_AREA. It adds the sets that cover the point. */
void gk_report(const GkProblem *problem, const GkParams *params);

/* The sentence that names the other sets of a datum that cover a place, or says there is none. */
const char *gk_sets_sentence(GkDatumId datum, GkVec geodetic, const GkParams *except);

/* "SRID 6316 (MGI 1901 / Balkans zone 7)", for messages. */
const char *gk_system_title(int code);

/* The system of an SRID; an unsupported one is an error. */
GkSystem gk_system_of(int srid);
/* The same with the systems that a set carries. */
GkSystem gk_params_system_of(const GkParams *params, int srid);

#endif
