/*
 * The headers of an NTv2 file, as the README of Esri's ntv2-file-routines describes them.
 *
 * A file is a row of 16-byte records: an overview of 11, then for each subgrid a header of 11 and
 * its nodes, then END. A header record is a label and a value of 8 bytes each. A node is four
 * floats: the shifts in latitude and longitude, and their accuracies. Longitudes count westward.
 */
#ifndef GKUTM_FORMATS_GRID_NTV2_HEADER_H
#define GKUTM_FORMATS_GRID_NTV2_HEADER_H

#include "core/grid/grid.h"
#include "formats/grid/fault.h"

/* Of a file, and of its normal form. */
#define GK_NTV2_MAX_BYTES 1000000000
#define GK_NTV2_MAX_SUBGRIDS 10000
#define GK_NTV2_MAX_LEVELS 32

#define GK_NTV2_FIELDS 11
#define GK_NTV2_HEADER_BYTES ((size_t)GK_NTV2_FIELDS * GK_GRID_RECORD_BYTES)
#define GK_NTV2_WORD_BYTES 8

/* Printable ASCII without spaces at its ends, filled up with zeros. */
typedef char GkNtv2Word[GK_NTV2_WORD_BYTES + 1];

typedef struct {
    GkNtv2Word name;
    double major_m, minor_m;
} GkNtv2System;

typedef struct {
    int32_t overview_fields, subgrid_fields, subgrid_count;
    GkNtv2Word unit, version;
    GkNtv2System from, to;
} GkNtv2Overview;

typedef struct {
    GkNtv2Word name, parent, created, updated;
    double south, north, east, west, lat_step, lon_step;
    int32_t node_count;
} GkNtv2Subgrid;

typedef enum { GK_NTV2_INTEGER, GK_NTV2_WORD, GK_NTV2_LENGTH, GK_NTV2_ANGLE } GkNtv2Kind;

typedef struct {
    const char *label;
    GkNtv2Kind kind;
    size_t offset;
    const char *alias;
} GkNtv2Field;

extern const GkNtv2Field gk_ntv2_overview_fields[GK_NTV2_FIELDS];
extern const GkNtv2Field gk_ntv2_subgrid_fields[GK_NTV2_FIELDS];

/* Takes the first 8 bytes at most. */
void gk_ntv2_word(GkNtv2Word word, const uint8_t *bytes, size_t length);

/* Whether the bytes begin with the label, which is in upper case, in either case. */
bool gk_ntv2_begins(const uint8_t *bytes, size_t length, const char *label);

/* Checks an overview, and gives the arc seconds in its unit. */
bool gk_ntv2_check_overview(const GkNtv2Overview *overview, double *unit_arcsec,
                            GkGridFault *fault);

/* One record into its member of `header`. Its label is not read. */
void gk_ntv2_get_field(const GkNtv2Field *field, const uint8_t *record, bool big_endian,
                       void *header);

/* These write little-endian records, and return the place after them. */
uint8_t *gk_ntv2_put_header(uint8_t *out, const GkNtv2Field *fields, const void *header);
uint8_t *gk_ntv2_put_node(uint8_t *out, const double values[4]);
uint8_t *gk_ntv2_put_end(uint8_t *out);

#endif
