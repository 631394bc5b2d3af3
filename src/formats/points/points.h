/* Surveyors' point lists. */
#ifndef GKUTM_FORMATS_POINTS_POINTS_H
#define GKUTM_FORMATS_POINTS_POINTS_H

#include "formats/points/csv.h"
#include "formats/points/encoding.h"
#include "formats/points/reader.h"

#endif
