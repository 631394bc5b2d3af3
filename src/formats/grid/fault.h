/* Why the file of a grid or a triangulation is refused. */
#ifndef GKUTM_FORMATS_GRID_FAULT_H
#define GKUTM_FORMATS_GRID_FAULT_H

#include "core/base.h"

typedef struct {
    char cause[240];  /* a sentence in printable ASCII, which every server encoding has */
    const char *hint; /* may be NULL */
    bool too_large;
} GkGridFault;

/* Fills in the cause, and returns false. */
bool gk_grid_refuse(GkGridFault *fault, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
