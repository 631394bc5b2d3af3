/* Which datums an NTv2 file joins. The format prescribes no names for them. */
#ifndef GKUTM_FORMATS_GRID_NTV2_DATUMS_H
#define GKUTM_FORMATS_GRID_NTV2_DATUMS_H

#include "core/sets/sets.h"
#include "formats/grid/ntv2.h"

/* What a file says about one of its two systems. */
typedef struct {
    enum { GK_NTV2_OPEN, GK_NTV2_LOCAL, GK_NTV2_GLOBAL, GK_NTV2_FOREIGN } side;
    int datum; /* or GK_ABSENT */
} GkNtv2Datum;

/* The extent tells Austria's MGI from that of the Balkans. */
GkNtv2Datum gk_ntv2_datum(const GkNtv2System *system, const GkBox *extent);

/* The system that gk_ntv2_datum reads as this datum. */
GkNtv2System gk_ntv2_system(GkDatumId datum);

#endif
