/*
 * Reading a list whose system is known, from an argument or from the file.
 *
 * A reading is a pair of columns in one order. Those remain whose points are possible in the
 * system, and of those, the ones that the headings name. If several still remain, the list is
 * refused. No reading wins for being likelier than another.
 */
#ifndef GKUTM_FORMATS_POINTS_KNOWN_KNOWN_H
#define GKUTM_FORMATS_POINTS_KNOWN_KNOWN_H

#include "formats/points/layout.h"

/* They hold the list to the reader's `system`. */
extern const GkPointRules gk_known_rules;

/* Fills in the reader's `statements`, as far as its layout is known. Its `record` is kept. */
void gk_find_statements(GkPointReader *reader);

/* Whether they name one system of the registry for all points of the list. */
bool gk_find_stated_system(GkPointReader *reader, GkListSystem *system);

#endif
