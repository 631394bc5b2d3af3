/* A run of gkutm-convert: from its options and the points to the systems, and on to the results. */
#ifndef GKUTM_PG_POINTS_JOB_H
#define GKUTM_PG_POINTS_JOB_H

#include "pg/points/read.h"

#include "pg/convert/convert.h"

#define GK_HIGHEST_ZONE 60

/* A word of --from or --to. */
typedef enum { GK_SIDE_GK, GK_SIDE_UTM, GK_SIDE_DEGREES, GK_SIDE_SRID, GK_SIDE_OPEN } GkSide;

typedef struct {
    GkPointFile *file;
    Datum params;
    GkSet *set;
    GkSide from, to;
    int from_srid, to_srid; /* 0 where each point's easting or position decides */
    int utm_zone, gk_zone;
    bool ellipsoidal, sigma, excel;
    int zone_extra; /* which of the further columns names the zone, or GK_NO_COLUMN */
    int pieces;     /* of the output so far */
    bool warned_of_area;
    GkSystem sources[GK_HIGHEST_ZONE + 1], targets[GK_HIGHEST_ZONE + 1]; /* those met, by zone */
} GkPointsJob;

/* Sets `srid` if the word is one. NULL leaves the side open. */
GkSide gk_side_of(const char *word, int *srid);

/* Settles what the options leave open, by the file's points. */
void gk_plan_job(GkPointsJob *job);

/* Converts the file's current point. An error or a warning names its line. */
GkVec gk_convert_listed_point(GkPointsJob *job, GkOutcome *outcome);

/* The notice that names the systems and the set. */
void gk_report_job(const GkPointsJob *job);

#endif
