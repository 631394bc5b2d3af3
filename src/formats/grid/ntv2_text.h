/*
 * The text form of NTv2 (.gsa, .asc): one line for each record of the binary form. A node has two
 * or four numbers. Blank lines, and everything from a "#" on, are left out.
 */
#ifndef GKUTM_FORMATS_GRID_NTV2_TEXT_H
#define GKUTM_FORMATS_GRID_NTV2_TEXT_H

#include "formats/grid/ntv2_header.h"

/* Replaces the text by a binary file, which is still to be checked. */
bool gk_ntv2_from_text(const GkHost *host, const uint8_t **bytes, size_t *length,
                       GkGridFault *fault);

#endif
