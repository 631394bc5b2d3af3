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

static inline GkNtv2Datum gk_ntv2_side_of(GkDatumId datum)
{
    return (GkNtv2Datum){gk_is_global(datum) ? GK_NTV2_GLOBAL : GK_NTV2_LOCAL, (int)datum};
}

/* The extent tells Austria's MGI from that of the Balkans. */
GkNtv2Datum gk_ntv2_datum(const GkNtv2System *system, const GkBox *extent);

/* The same for a file that gives an EPSG code; 0 leaves it open. */
GkNtv2Datum gk_ntv2_datum_of_srid(int srid);

/* The system that gk_ntv2_datum reads as this datum. */
GkNtv2System gk_ntv2_system(GkDatumId id);

#endif
