#include "formats/grid/triangulation_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_WORDS 32
#define WORD_BYTES 48
#define VERTICES_PER_POLL 4096
/* Publishers frame their country with made-up vertices, which can lie this far outside it. */
#define FRAME_REACH_M 1e6

/* The members of the file that count. The first two are tables, the others words or lists of them.
 */
typedef enum {
    VERTICES,
    TRIANGLES,
    VERTICES_COLUMNS,
    TRIANGLES_COLUMNS,
    FILE_TYPE,
    COMPONENTS,
    INPUT_CRS,
    OUTPUT_CRS,
    OTHER
} Member;

static const char *const member_names[] = {"vertices",         "triangles",
                                           "vertices_columns", "triangles_columns",
                                           "file_type",        "transformed_components",
                                           "input_crs",        "output_crs"};

typedef struct {
    size_t first, rows, width; /* in the reader's numbers */
    size_t uneven_row; /* the first, counted from 1, that is not as wide as the one before */
} Table;

typedef struct {
    int count;
    char words[MAX_WORDS][WORD_BYTES];
} Words;

struct GkTriangulationReader {
    const GkHost *host;
    int depth; /* 1 in the file's object, 2 in a table or list, 3 in a row */
    Member member;
    double *numbers;
    size_t count, capacity, row_start;
    Table tables[2];
    Words lists[OTHER];
};

ptrdiff_t gk_json_start(const uint8_t *bytes, size_t length)
{
    size_t at = length >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;

    while (at < length && bytes[at] != '\0' && strchr(" \t\r\n", bytes[at]) != NULL)
        at++;
    return at < length && bytes[at] == '{' ? (ptrdiff_t)at : -1;
}

/* Collecting */

GkTriangulationReader *gk_triangulation_reader(const GkHost *host, size_t length)
{
    GkTriangulationReader *reader = host->allocate(sizeof *reader);

    reader->host = host;
    reader->member = OTHER;
    /* A value and its comma take at least two bytes. */
    reader->capacity = length / 2 + 1;
    reader->numbers = host->allocate(reader->capacity * sizeof(double));
    return reader;
}

static bool in_row(const GkTriangulationReader *reader)
{
    return reader->depth == 3 && reader->member <= TRIANGLES;
}

void gk_triangulation_enter(GkTriangulationReader *reader)
{
    reader->depth++;
    if (in_row(reader))
        reader->row_start = reader->count;
}

void gk_triangulation_leave(GkTriangulationReader *reader)
{
    if (in_row(reader)) {
        Table *table = &reader->tables[reader->member];
        size_t width = reader->count - reader->row_start;

        if (table->rows++ == 0)
            *table = (Table){reader->row_start, 1, width, 0};
        else if (width != table->width && table->uneven_row == 0)
            table->uneven_row = table->rows;
    }
    reader->depth--;
}

/* Of a member that comes twice the last one counts, as everywhere in JSON. */
void gk_triangulation_key(GkTriangulationReader *reader, const char *key)
{
    if (reader->depth != 1)
        return;
    for (reader->member = 0;
         reader->member < OTHER && strcmp(key, member_names[reader->member]) != 0;)
        reader->member++;
    if (reader->member <= TRIANGLES)
        reader->tables[reader->member] = (Table){0};
    else if (reader->member < OTHER)
        reader->lists[reader->member].count = 0;
}

/* A column that gkutm does not use may hold anything, so a text counts as NaN. */
void gk_triangulation_value(GkTriangulationReader *reader, const char *text, bool is_number)
{
    if (in_row(reader) && reader->count < reader->capacity) {
        reader->numbers[reader->count++] = is_number ? strtod(text, NULL) : NAN;
    } else if (reader->member > TRIANGLES && reader->member < OTHER && reader->depth <= 2) {
        Words *list = &reader->lists[reader->member];

        if (list->count < MAX_WORDS)
            snprintf(list->words[list->count++], WORD_BYTES, "%s", text);
    }
}

/* Understanding */

static int place_of(const Words *list, const char *word)
{
    for (int i = 0; i < list->count; i++)
        if (strcmp(list->words[i], word) == 0)
            return i;
    return -1;
}

static bool check_kind(const GkTriangulationReader *reader, GkGridFault *fault)
{
    const Words *type = &reader->lists[FILE_TYPE];

    if (place_of(type, "triangulation_file") < 0)
        return type->count == 0
                   ? gk_grid_refuse(
                         fault, "The file is JSON, but has no file_type \"triangulation_file\".")
                   : gk_grid_refuse(fault, "Its file_type is \"%s\", not \"triangulation_file\".",
                                    type->words[0]);
    return place_of(&reader->lists[COMPONENTS], "horizontal") >= 0 ||
           gk_grid_refuse(fault, "The file is a model of heights: its transformed_components do "
                                 "not include \"horizontal\".");
}

/* "EPSG:2393", or with a height system, "EPSG:2393+5717". */
static bool find_system(const GkTriangulationReader *reader, Member member, GkSystem *system,
                        GkGridFault *fault)
{
    const char *name = reader->lists[member].count > 0 ? reader->lists[member].words[0] : "";
    char *end = NULL;
    long srid = strncmp(name, "EPSG:", 5) == 0 ? strtol(name + 5, &end, 10) : 0;

    if (srid > 0 && srid <= GK_MAX_SRID && (*end == '\0' || *end == '+') &&
        gk_system_find((int)srid, system))
        return true;
    fault->hint = "The file must name both its systems as \"EPSG:code\". The view gkutm_systems "
                  "lists the supported ones.";
    return gk_grid_refuse(fault, "Its %s, \"%s\", is not a supported system.", member_names[member],
                          name);
}

static bool find_systems(const GkTriangulationReader *reader, GkTiePoints *points,
                         GkGridFault *fault)
{
    if (!find_system(reader, INPUT_CRS, &points->source, fault) ||
        !find_system(reader, OUTPUT_CRS, &points->target, fault))
        return false;
    if (gk_is_global(points->source.datum) == gk_is_global(points->target.datum))
        return gk_grid_refuse(
            fault, "It leads from %s to %s, not between a local datum and the global one.",
            gk_datums[points->source.datum].title, gk_datums[points->target.datum].title);
    return (points->source.kind == GK_GEOGRAPHIC) == (points->target.kind == GK_GEOGRAPHIC) ||
           gk_grid_refuse(fault, "One of its systems is projected, and the other geographic.");
}

/* Where the named columns are in a row of the table. */
static bool find_columns(const GkTriangulationReader *reader, Member member,
                         const char *const *names, int *places, GkGridFault *fault)
{
    const Table *table = &reader->tables[member];
    Member headings = member == VERTICES ? VERTICES_COLUMNS : TRIANGLES_COLUMNS;
    int width = reader->lists[headings].count;

    for (int i = 0; names[i] != NULL; i++) {
        places[i] = place_of(&reader->lists[headings], names[i]);
        if (places[i] < 0)
            return gk_grid_refuse(fault, "Its %s lack \"%s\".", member_names[headings], names[i]);
    }
    if (table->rows == 0)
        return gk_grid_refuse(fault, "It has no %s.", member_names[member]);
    return (table->width == (size_t)width && table->uneven_row == 0) ||
           gk_grid_refuse(fault,
                          "Row %zu of its %s, counted from 0, does not have the %d values of %s.",
                          table->width != (size_t)width ? 0 : table->uneven_row - 1,
                          member_names[member], width, member_names[headings]);
}

static double cell(const GkTriangulationReader *reader, Member member, size_t row, int column)
{
    const Table *table = &reader->tables[member];

    return reader->numbers[table->first + row * table->width + (size_t)column];
}

/* Both ends of a vertex must be the same place, near the local datum's area. */
static bool check_vertex(const GkTiePoints *points, size_t index, GkGridFault *fault)
{
    const GkSystem *systems[2] = {&points->source, &points->target};
    const GkBox *area = &gk_datums[systems[gk_is_global(points->source.datum)]->datum].area;
    GkVec degrees[2];

    for (int side = 0; side < 2; side++) {
        GkVec at = {points->vertices[index][side][0], points->vertices[index][side][1], 0};

        degrees[side] = gk_system_to_degrees(systems[side], at);
        if (!gk_box_has(&gk_datums[GK_WGS84].area, degrees[side].x, degrees[side].y) ||
            gk_distance_to_area_m(area, degrees[side]) > FRAME_REACH_M) {
            fault->hint = "Check input_crs and output_crs. x is the easting or the longitude.";
            return gk_grid_refuse(
                fault,
                "Vertex %zu, counted from 0, has (%.12g, %.12g), which does not fit EPSG:%d.",
                index, at.x, at.y, systems[side]->code);
        }
    }
    double shift_arcsec =
        3600 * gk_max(fabs(degrees[1].x - degrees[0].x), fabs(degrees[1].y - degrees[0].y));
    return shift_arcsec <= GK_GRID_MAX_SHIFT_ARCSEC ||
           gk_grid_refuse(
               fault,
               "Vertex %zu, counted from 0, shifts by %.0f arc seconds, and the limit is %d.",
               index, shift_arcsec, GK_GRID_MAX_SHIFT_ARCSEC);
}

static bool read_vertices(const GkTriangulationReader *reader, GkTiePoints *points,
                          GkGridFault *fault)
{
    int columns[4] = {0};

    if (!find_columns(reader, VERTICES,
                      (const char *[]){"source_x", "source_y", "target_x", "target_y", NULL},
                      columns, fault))
        return false;
    points->vertex_count = reader->tables[VERTICES].rows;
    points->vertices = reader->host->allocate(points->vertex_count * sizeof *points->vertices);
    for (size_t i = 0; i < points->vertex_count; i++) {
        if (i % VERTICES_PER_POLL == 0)
            reader->host->poll();
        for (int k = 0; k < 4; k++)
            points->vertices[i][k / 2][k % 2] = cell(reader, VERTICES, i, columns[k]);
        if (!check_vertex(points, i, fault))
            return false;
    }
    return true;
}

static bool read_triangles(const GkTriangulationReader *reader, GkTiePoints *points,
                           GkGridFault *fault)
{
    int columns[3] = {0};

    if (!find_columns(reader, TRIANGLES,
                      (const char *[]){"idx_vertex1", "idx_vertex2", "idx_vertex3", NULL}, columns,
                      fault))
        return false;
    points->triangle_count = reader->tables[TRIANGLES].rows;
    points->triangles = reader->host->allocate(points->triangle_count * sizeof *points->triangles);
    for (size_t i = 0; i < points->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            double vertex = cell(reader, TRIANGLES, i, columns[k]);

            if (!(vertex >= 0 && vertex < (double)points->vertex_count && vertex == floor(vertex)))
                return gk_grid_refuse(
                    fault,
                    "Triangle %zu, counted from 0, has vertex %g, but the vertices are 0 to %zu.",
                    i, vertex, points->vertex_count - 1);
            points->triangles[i][k] = (uint32_t)vertex;
        }
    }
    return true;
}

bool gk_triangulation_points(GkTriangulationReader *reader, GkTiePoints *points, GkGridFault *fault)
{
    *fault = (GkGridFault){0};
    return check_kind(reader, fault) && find_systems(reader, points, fault) &&
           read_vertices(reader, points, fault) && read_triangles(reader, points, fault);
}
