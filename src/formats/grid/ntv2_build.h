/* Writes a built grid as an NTv2 file. */
#ifndef GKUTM_FORMATS_GRID_NTV2_BUILD_H
#define GKUTM_FORMATS_GRID_NTV2_BUILD_H

#include "core/fit/fit.h"

/* It holds no date, so equal points give equal bytes. `accuracy_m` is per axis, or NaN. */
uint8_t *gk_ntv2_of_field(const GkHost *host, const GkShiftField *field, const GkLattice *lattice,
                          double accuracy_m, size_t *length);

#endif
