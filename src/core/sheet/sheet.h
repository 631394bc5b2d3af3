/* The lines of the UTM grid over a map sheet, in the sheet's own system. */
#ifndef GKUTM_CORE_SHEET_SHEET_H
#define GKUTM_CORE_SHEET_SHEET_H

#include "core/convert/convert.h"

#define GK_MAX_SHEET_LINES 10000
#define GK_MAX_SHEET_VERTICES 5000000

/* One zone's share of a sheet. */
typedef struct {
    GkChain to_sheet;
    double west_deg, east_deg; /* where its lines end */
    GkBox box;                 /* UTM; holds the share with a margin, or is empty */
    double spacing;
} GkSheetZone;

/* A stretch of one grid line. It may reach beyond the sheet, but not beyond the zone. */
typedef struct {
    int zone;
    bool is_northing;
    double value;
    const double *xy;
    size_t count; /* at least 2 */
} GkSheetLine;

/*
 * Finds the part of a sheet that lies in the zone of `utm`. The runs of `outline` are rings in
 * `system`. If `bounded` is false, the zone's grid is extended over the whole sheet.
 */
GkSheetZone gk_sheet_zone(const GkHost *host, const GkSet *set, const GkSystem *system,
                          const GkShape *outline, const GkSystem *utm, bool bounded,
                          double spacing);

/* Adds to the counts what gk_sheet_lines would make, not counting vertices added at bends. */
void gk_sheet_count(const GkSheetZone *zone, double *lines, double *vertices);

/* Calls `take` for each line: eastings from west to east, then northings from south to north. */
void gk_sheet_lines(const GkHost *host, const GkSheetZone *zone,
                    void (*take)(const GkSheetLine *line, void *context), void *context);

#endif
