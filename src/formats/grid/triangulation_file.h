/*
 * PROJ's JSON files of triangulations, as its operation "tinshift" reads them.
 *
 * This is no JSON parser. PostgreSQL's parser reads the text and reports what it meets, piece by
 * piece, to the functions below. The members of the file can come in any order, so the numbers are
 * only collected at first, and get their meaning at the end.
 */
#ifndef GKUTM_FORMATS_GRID_TRIANGULATION_FILE_H
#define GKUTM_FORMATS_GRID_TRIANGULATION_FILE_H

#include "core/grid/grid.h"
#include "formats/grid/fault.h"

/* Each connection that uses a triangulation reads all of it. */
#define GK_TRIANGULATION_MAX_BYTES 50000000

typedef struct GkTriangulationReader GkTriangulationReader;

/* The length of a byte order mark and of blanks before a "{", or -1 if the bytes are no JSON
 * object. */
ptrdiff_t gk_json_start(const uint8_t *bytes, size_t length);

/* `length` is that of the text, and bounds how many numbers can come. */
GkTriangulationReader *gk_triangulation_reader(const GkHost *host, size_t length);

void gk_triangulation_enter(GkTriangulationReader *reader); /* an object or an array begins */
void gk_triangulation_leave(GkTriangulationReader *reader);
void gk_triangulation_key(GkTriangulationReader *reader, const char *key);
void gk_triangulation_value(GkTriangulationReader *reader, const char *text, bool is_number);

/* Checks the file, and that its points are plausible in the two systems that it names. */
bool gk_triangulation_points(GkTriangulationReader *reader, GkTiePoints *points,
                             GkGridFault *fault);

#endif
