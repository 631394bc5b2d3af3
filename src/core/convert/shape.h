/* What goes into a conversion, and what comes out. */
#ifndef GKUTM_CORE_CONVERT_SHAPE_H
#define GKUTM_CORE_CONVERT_SHAPE_H

#include "core/convert/problem.h"

/* Vertices that follow each other in memory. */
typedef struct {
    double *coordinates;
    size_t count; /* at least 1 */
    bool boxed;   /* counts toward the outcome's box */
} GkRun;

/* One geometry: it goes to one zone as a whole. With no runs it is empty. */
typedef struct {
    const GkRun *runs;
    size_t run_count;
    size_t stride; /* doubles per vertex, 2 to 4; x, y and an ellipsoidal height are rewritten */
} GkShape;

typedef struct {
    const GkSystem *from, *to; /* in the cache; NULL where a refusal came first */
    unsigned caveats;
    GkBox box;
    GkProblem problem; /* set unless the result is GK_OK */
} GkOutcome;

#endif
