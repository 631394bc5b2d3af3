/* The columns of the coordinates, by the looks of their numbers. */
#ifndef GKUTM_FORMATS_POINTS_GUESS_COLUMNS_H
#define GKUTM_FORMATS_POINTS_GUESS_COLUMNS_H

#include "formats/points/layout.h"

/* Sets the layout's pair. For GK_UNCLEAR_COORDINATES, the other reading begins one column later. */
GkPointsStatus gk_guess_columns(GkPointReader *reader);

#endif
