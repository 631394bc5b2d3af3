/* The system that the points of a file are in: what the options say, and what the file states. */
#ifndef GKUTM_PG_POINTS_SOURCE_H
#define GKUTM_PG_POINTS_SOURCE_H

#include "pg/points/read.h"

/* The arguments after the file's, in the functions behind gkutm-convert. */
enum {
    GK_FROM_ARG = GK_FILE_ARGS,
    GK_TO_ARG,
    GK_PARAMS_ARG,
    GK_UTM_ZONE_ARG,
    GK_GK_ZONE_ARG,
    GK_ELLIPSOIDAL_ARG,
    GK_JOB_ARGS
};

/* A value of --from or --to. The site is the source plane of a plane set. */
typedef enum {
    GK_SIDE_GK,
    GK_SIDE_UTM,
    GK_SIDE_DEGREES,
    GK_SIDE_SITE,
    GK_SIDE_SRID,
    GK_SIDE_OPEN
} GkSideKind;
typedef struct {
    GkSideKind kind;
    int srid; /* 0 where each point's easting or position decides */
} GkSide;

typedef enum { GK_EITHER_HEMISPHERE, GK_NORTHERN, GK_SOUTHERN } GkHemisphere;

/* A run of gkutm-convert. */
typedef struct {
    GkPointFile *file;
    Datum params_datum;
    GkParams params; /* it carries the systems of the user that --from and --to name */
    GkSide from, to; /* as given */
    int utm_zone, gk_zone;
    GkHemisphere hemisphere; /* of the UTM zone */
    bool ellipsoidal;
    GkStatements *statements; /* those of the file's reader */
} GkPointsJob;

/* Reads the arguments. `plane` says that the SRIDs are only the labels of two planes. */
GkPointsJob *gk_read_job(FunctionCallInfo fcinfo, bool plane);
/* Opens the job's file. `options` may be the first of a fit's two readers. */
void gk_open_job_file(FunctionCallInfo fcinfo, GkPointsJob *job, GkPointsOptions options);

/* What is possible on a side that names its system in full; false for any other. See
 * gk_list_system. */
bool gk_list_system_of(const GkPointsJob *job, GkSide side, const GkBox *area, GkListSystem *list);
/* The same for the SRID of a plane, which may be 0 or one that gkutm does not know. */
GkListSystem gk_list_system_of_plane(int srid);
bool gk_flag_arg(FunctionCallInfo fcinfo, int arg);

/* What the title and the current line state together. */
GkStatedSystem gk_stated_system(const GkPointsJob *job);

/* The source of the current point. Its kind is open if the line should state one, and does not. */
GkSide gk_source_of_point(const GkPointsJob *job);

/* The code of the same UTM zone in that hemisphere. Any other code is returned as it is. */
int gk_in_hemisphere(int code, GkHemisphere hemisphere);

/* For messages. It serves the label of a plane too. */
const char *gk_name_of_system(const GkPointsJob *job, int code);

/* Whether two systems give the same place for the same numbers. */
bool gk_are_alike(const GkSystem *a, const GkSystem *b);

void gk_refuse_option(const char *message, const char *detail, const char *hint);
void gk_refuse_contradiction(const char *option, const char *statement);

#endif
