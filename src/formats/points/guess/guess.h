/*
 * The guesses by which a list is read when its system is not known. They are kept so that what was
 * read once is read again, and no more are added: a list that they do not fit needs its SRID.
 */
#ifndef GKUTM_FORMATS_POINTS_GUESS_GUESS_H
#define GKUTM_FORMATS_POINTS_GUESS_GUESS_H

#include "formats/points/layout.h"

/* Also prepares the reader's `places`, by the parameter set in its options. */
const GkPointRules *gk_guessing_rules(GkPointReader *reader);

#endif
