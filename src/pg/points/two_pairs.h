/* A list that has each point twice. Each pair of coordinates gets a reader of its own over the
 * text. */
#ifndef GKUTM_PG_POINTS_TWO_PAIRS_H
#define GKUTM_PG_POINTS_TWO_PAIRS_H

#include "pg/points/source.h"

/*
 * Opens the job's file for one pair, and returns the file of the other. Either system may be NULL.
 * `takes` is for the first.
 */
GkPointFile *gk_open_two_pairs(FunctionCallInfo fcinfo, GkPointsJob *job,
                               const GkListSystem *first_system, const GkListSystem *second_system,
                               GkPairToTake takes);

/* Reads the other pair of the line that the first file has just read. */
GkPointsStatus gk_read_other_pair(const GkPointFile *first, GkPointFile *second);

typedef struct {
    GkVec at; /* z is NaN without a height */
    int srid;
    const char *system;
} GkListedSide;

/* Adds the current line to the rows of _gkutm_read_control_points. `place` is for the picture. */
void gk_add_control_point(FunctionCallInfo fcinfo, const GkPointFile *file, GkListedSide source,
                          GkListedSide target, GkVec place);

/* The notice that says which columns were taken for which system. */
void gk_report_two_pairs(const GkPointFile *counted, const GkPointFile *source,
                         const GkPointFile *target);

#endif
