/*
 * Reads a binary NTv2 file. It takes the records by their place, as PROJ does, because published
 * files have misspelt labels and short END records. But it is strict about everything that could
 * move a node: a file that lacks one, or contradicts itself, is refused.
 */
#include "formats/grid/ntv2.h"

#include <string.h>

#include "formats/buffer.h"
#include "formats/grid/ntv2_text.h"

/* Headers written in degrees or minutes are rounded: they may be off by this part of a cell. */
#define CELL_TOLERANCE 0.02
#define NODES_PER_POLL 65536

typedef struct {
    GkNtv2Subgrid header; /* in arc seconds */
    int parent;
    int level; /* 0 without parent */
} Part;

/* A binary file being read. */
typedef struct {
    const GkHost *host;
    GkGrid *grid;
    size_t length;
    GkGridFault *fault;
    bool big_endian;
    size_t next; /* record */
    GkNtv2Overview overview;
    double unit_arcsec;
    Part *parts;
} Reader;

/* Headers */

static bool has_records(const Reader *reader, size_t count, const char *place, const char *name)
{
    if (count <= reader->length / GK_GRID_RECORD_BYTES - reader->next)
        return true;
    reader->fault->hint = "Copy or download the file again, in binary mode.";
    return gk_grid_refuse(reader->fault, "The file is truncated: its %zu bytes end in %s%s%s%s.",
                          reader->length, place, name ? " \"" : "", name ? name : "",
                          name ? "\"" : "");
}

static bool read_header(Reader *reader, const GkNtv2Field *fields, void *header)
{
    bool ends = reader->next < reader->length / GK_GRID_RECORD_BYTES &&
                gk_ntv2_begins(gk_grid_record(reader->grid, reader->next), 3, "END");

    if (ends)
        return gk_grid_refuse(reader->fault, "The file has fewer subgrids than its NUM_FILE, %d.",
                              reader->overview.subgrid_count);
    if (!has_records(reader, GK_NTV2_FIELDS, "a header", NULL))
        return false;

    /* The first label shows that the reader is still in step with the file. */
    const uint8_t *first = gk_grid_record(reader->grid, reader->next);
    if (!gk_ntv2_begins(first, GK_NTV2_WORD_BYTES, fields[0].label)) {
        GkNtv2Word label;

        gk_ntv2_word(label, first, GK_NTV2_WORD_BYTES);
        return gk_grid_refuse(reader->fault, "At byte %zu there is \"%s\" where %s belongs.",
                              reader->next * GK_GRID_RECORD_BYTES, label, fields[0].label);
    }
    for (int i = 0; i < GK_NTV2_FIELDS; i++, reader->next++)
        gk_ntv2_get_field(&fields[i], gk_grid_record(reader->grid, reader->next),
                          reader->big_endian, header);
    return true;
}

/* The nodes along one side, or 0 unless the step divides it. */
static double nodes_along(double low, double high, double step)
{
    double cells = (high - low) / step;

    return cells > 0.5 && fabs(cells - rint(cells)) <= CELL_TOLERANCE ? rint(cells) + 1 : 0;
}

/* Checks a header, puts it in arc seconds, and makes its steps exact. */
static bool lay_out(const Reader *reader, GkNtv2Subgrid *h, GkSubgrid *subgrid)
{
    GkGridFault *fault = reader->fault;

    for (const GkNtv2Field *field = gk_ntv2_subgrid_fields;
         field < gk_ntv2_subgrid_fields + GK_NTV2_FIELDS; field++)
        if (field->kind == GK_NTV2_ANGLE)
            *(double *)((char *)h + field->offset) *= reader->unit_arcsec;

    GkBox extent = {-h->west / 3600, h->south / 3600, -h->east / 3600, h->north / 3600};
    if (!gk_box_covers(&(GkBox){-360, -90, 360, 90}, &extent))
        return gk_grid_refuse(
            fault, "The edges of subgrid \"%s\" are not on the Earth. Is GS_TYPE right?", h->name);
    if (!(h->south < h->north && h->east < h->west))
        return gk_grid_refuse(fault,
                              "In subgrid \"%s\", S_LAT must be less than N_LAT, and E_LONG less "
                              "than W_LONG: longitudes count westward.",
                              h->name);
    if (!(h->lat_step >= 1e-6 && h->lon_step >= 1e-6))
        return gk_grid_refuse(fault, "In subgrid \"%s\", LAT_INC and LONG_INC must be positive.",
                              h->name);

    double rows = nodes_along(h->south, h->north, h->lat_step);
    double columns = nodes_along(h->east, h->west, h->lon_step);
    if (rows == 0 || columns == 0)
        return gk_grid_refuse(fault, "The extent of subgrid \"%s\" is no multiple of its %s.",
                              h->name, rows == 0 ? "LAT_INC" : "LONG_INC");
    if (rows * columns != h->node_count)
        return gk_grid_refuse(fault,
                              "Subgrid \"%s\" has %.0f rows of %.0f nodes, but its GS_COUNT is %d.",
                              h->name, rows, columns, h->node_count);
    h->lat_step = (h->north - h->south) / (rows - 1);
    h->lon_step = (h->west - h->east) / (columns - 1);
    *subgrid = (GkSubgrid){.extent = extent,
                           .origin_deg = {extent.xmax, extent.ymin},
                           .cells_per_deg = {-3600 / h->lon_step, 3600 / h->lat_step},
                           .cells = {columns - 1, rows - 1},
                           .columns = (int)columns,
                           .rows = (int)rows,
                           .first_node = reader->next,
                           .first_child = GK_NO_SUBGRID};
    return true;
}

/* Nesting */

static bool find_parent(const Reader *reader, Part *part)
{
    const GkNtv2Subgrid *header = &part->header;
    size_t length = strlen(header->parent);

    part->parent = GK_NO_SUBGRID;
    if (length == 0 || (length == 4 && gk_ntv2_begins((const uint8_t *)header->parent, 4, "NONE")))
        return true;
    for (int i = 0; i < reader->overview.subgrid_count; i++) {
        if (memcmp(reader->parts[i].header.name, header->parent, GK_NTV2_WORD_BYTES) != 0)
            continue;
        if (part->parent != GK_NO_SUBGRID)
            return gk_grid_refuse(reader->fault, "Two subgrids have the name \"%s\".",
                                  header->parent);
        part->parent = i;
    }
    return part->parent != GK_NO_SUBGRID ||
           gk_grid_refuse(reader->fault, "The parent \"%s\" of subgrid \"%s\" is not in the file.",
                          header->parent, header->name);
}

static bool lies_within(const GkSubgrid *child, const GkSubgrid *parent)
{
    const GkBox *box = &parent->extent;
    double x = CELL_TOLERANCE / -parent->cells_per_deg[0];
    double y = CELL_TOLERANCE / parent->cells_per_deg[1];

    return gk_box_covers(&(GkBox){box->xmin - x, box->ymin - y, box->xmax + x, box->ymax + y},
                         &child->extent);
}

/* Siblings keep the order of the file: where they overlap, the first one counts. */
static bool link_subgrids(const Reader *reader)
{
    GkGrid *grid = reader->grid;
    Part *parts = reader->parts;

    for (int i = 0; i < reader->overview.subgrid_count; i++) {
        reader->host->poll();
        if (!find_parent(reader, &parts[i]))
            return false;
    }
    grid->first_root = GK_NO_SUBGRID;
    for (int i = reader->overview.subgrid_count; i-- > 0;) {
        Part *part = &parts[i];
        int *first = &grid->first_root;

        for (int above = part->parent; above != GK_NO_SUBGRID; above = parts[above].parent)
            if (++part->level == GK_NTV2_MAX_LEVELS)
                return gk_grid_refuse(reader->fault,
                                      "The parents of subgrid \"%s\" form a circle, or more than "
                                      "%d levels.",
                                      part->header.name, GK_NTV2_MAX_LEVELS);
        if (part->parent != GK_NO_SUBGRID) {
            if (!lies_within(&grid->subgrids[i], &grid->subgrids[part->parent]))
                return gk_grid_refuse(reader->fault,
                                      "Subgrid \"%s\" reaches outside its parent \"%s\".",
                                      part->header.name, part->header.parent);
            first = &grid->subgrids[part->parent].first_child;
        }
        grid->subgrids[i].next_sibling = *first;
        *first = i;
    }
    return true;
}

static bool read_structure(Reader *reader)
{
    if (!read_header(reader, gk_ntv2_overview_fields, &reader->overview))
        return false;
    reader->overview.subgrid_fields = GK_NTV2_FIELDS; /* PROJ does not read NUM_SREC either */
    if (!gk_ntv2_check_overview(&reader->overview, &reader->unit_arcsec, reader->fault))
        return false;

    size_t count = (size_t)reader->overview.subgrid_count;
    reader->parts = reader->host->allocate(count * sizeof(Part));
    reader->grid->subgrid_count = (int)count;
    reader->grid->subgrids = reader->host->allocate(count * sizeof(GkSubgrid));
    for (size_t i = 0; i < count; i++) {
        GkNtv2Subgrid *header = &reader->parts[i].header;

        if (!read_header(reader, gk_ntv2_subgrid_fields, header) ||
            !lay_out(reader, header, &reader->grid->subgrids[i]) ||
            !has_records(reader, (size_t)header->node_count, "the nodes of subgrid", header->name))
            return false;
        reader->next += (size_t)header->node_count;
    }
    return link_subgrids(reader);
}

bool gk_ntv2_open(const GkHost *host, GkGrid *grid, size_t length, GkGridFault *fault)
{
    Reader reader = {.host = host, .grid = grid, .length = length, .fault = fault};

    *fault = (GkGridFault){0};
    return read_structure(&reader) &&
           (reader.unit_arcsec == 1 || gk_grid_refuse(fault, "The grid is not in arc seconds."));
}

static const uint8_t *block_in_memory(const GkGrid *grid, size_t block)
{
    return grid->blocks[0] + block * GK_GRID_BLOCK_BYTES;
}

GkGrid gk_ntv2_in_memory(const GkHost *host, const uint8_t *bytes, size_t length)
{
    GkGrid grid = {.blocks = host->allocate((length / GK_GRID_BLOCK_BYTES + 1) * sizeof(uint8_t *)),
                   .fetch = block_in_memory};

    grid.blocks[0] = bytes;
    return grid;
}

/* The normal form */

static bool copy_subgrid(const Reader *reader, int index, GkNtv2 *normal)
{
    GkNtv2Subgrid header = reader->parts[index].header;
    const GkSubgrid *subgrid = &reader->grid->subgrids[index];

    if (reader->parts[index].parent == GK_NO_SUBGRID)
        memcpy(header.parent, "NONE", sizeof "NONE");
    gk_box_merge(&normal->extent, &subgrid->extent);

    uint8_t *out =
        gk_ntv2_put_header(normal->bytes + normal->length, gk_ntv2_subgrid_fields, &header);
    for (size_t i = 0; i < (size_t)header.node_count; i++) {
        const uint8_t *node = gk_grid_record(reader->grid, subgrid->first_node + i);
        double values[4];

        if (i % NODES_PER_POLL == 0)
            reader->host->poll();
        for (size_t k = 0; k < 4; k++) {
            uint32_t bits = (uint32_t)gk_load_integer(node + 4 * k, 4, reader->big_endian);
            float value;

            memcpy(&value, &bits, sizeof value);
            /* The accuracies are metres, and -1 stands for an unknown one. */
            values[k] = k < 2 ? value * reader->unit_arcsec : isfinite(value) ? value : -1;
        }
        if (!(fabs(values[0]) <= GK_GRID_MAX_SHIFT_ARCSEC &&
              fabs(values[1]) <= GK_GRID_MAX_SHIFT_ARCSEC))
            return gk_grid_refuse(reader->fault,
                                  "Node %zu of subgrid \"%s\" shifts by %g and %g arc seconds, but "
                                  "a shift must be finite and at most %d.",
                                  i + 1, header.name, values[0], values[1],
                                  GK_GRID_MAX_SHIFT_ARCSEC);
        normal->zero_nodes += values[0] == 0 && values[1] == 0;
        out = gk_ntv2_put_node(out, values);
    }
    normal->length = (size_t)(out - normal->bytes);
    return true;
}

/* PROJ finds a parent only if it comes before its children. */
static bool write_normal(const Reader *reader, GkNtv2 *normal)
{
    uint8_t *memory =
        reader->host->allocate(GK_NTV2_HEADROOM + (reader->next + 1) * GK_GRID_RECORD_BYTES);

    *normal = (GkNtv2){memory + GK_NTV2_HEADROOM, GK_NTV2_HEADER_BYTES, reader->overview,
                       GK_EMPTY_BOX, 0};
    memcpy(normal->overview.unit, "SECONDS", sizeof "SECONDS");
    gk_ntv2_put_header(normal->bytes, gk_ntv2_overview_fields, &normal->overview);
    for (int level = 0; level < GK_NTV2_MAX_LEVELS; level++)
        for (int i = 0; i < reader->overview.subgrid_count; i++)
            if (reader->parts[i].level == level && !copy_subgrid(reader, i, normal))
                return false;
    normal->length = (size_t)(gk_ntv2_put_end(normal->bytes + normal->length) - normal->bytes);
    return true;
}

static bool is_padding(const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (bytes[i] > ' ')
            return false;
    return true;
}

/*
 * The END record may be short or missing. But a file that has lost nodes must not pass for that,
 * with its END in the place of the last node, nor may one that has more subgrids than it counts.
 */
static bool check_end(const Reader *reader, const uint8_t *bytes)
{
    size_t end = reader->next * GK_GRID_RECORD_BYTES;
    size_t rest = reader->length - end;

    if (rest == 0 &&
        gk_ntv2_begins(bytes + end - GK_GRID_RECORD_BYTES, GK_NTV2_WORD_BYTES, "END") &&
        is_padding(bytes + end - GK_GRID_RECORD_BYTES + 3, GK_NTV2_WORD_BYTES - 3))
        return gk_grid_refuse(
            reader->fault,
            "The file lacks a node: END comes at byte %zu, where the last node belongs.",
            end - GK_GRID_RECORD_BYTES);
    if (!gk_ntv2_begins(bytes + end, rest, "END") && !is_padding(bytes + end, rest) &&
        !(rest < 3 && memcmp(bytes + end, "END", rest) == 0))
        return gk_grid_refuse(
            reader->fault,
            "At byte %zu, after the last subgrid that NUM_FILE counts, END is missing.", end);
    if (rest > GK_NTV2_HEADER_BYTES &&
        !is_padding(bytes + end + GK_GRID_RECORD_BYTES, rest - GK_GRID_RECORD_BYTES))
        return gk_grid_refuse(reader->fault, "%zu more bytes follow the END record.",
                              rest - GK_GRID_RECORD_BYTES);
    return true;
}

/* What users most often hold in place of an NTv2 file. */
static bool refuse_other_format(const uint8_t *bytes, size_t length, GkGridFault *fault)
{
    static const struct {
        const char *magic, *name, *hint;
    } formats[] = {
        {"PK\3\4", "a ZIP archive", "Unpack it, and load the grid that is in it."},
        {"\37\213", "compressed with gzip", "Unpack it, and load the grid that is in it."},
        {"HEADER", "in the older format NTv1", NULL},
    };

    for (size_t i = 0; i < GK_LENGTH(formats); i++) {
        if (gk_ntv2_begins(bytes, length, formats[i].magic)) {
            fault->hint = formats[i].hint;
            return !gk_grid_refuse(fault, "The file is %s.", formats[i].name);
        }
    }
    return false;
}

/* In a binary file the number after the first label has zero bytes, which no text has. */
static bool is_binary(const uint8_t *bytes, size_t length)
{
    return gk_ntv2_begins(bytes, length, "NUM_OREC") &&
           (length < 12 || memchr(bytes + 8, 0, 4) != NULL);
}

bool gk_ntv2_normalise(const GkHost *host, const uint8_t *bytes, size_t length, GkNtv2 *normal,
                       GkGridFault *fault)
{
    *fault = (GkGridFault){.too_large = length > GK_NTV2_MAX_BYTES};
    if (fault->too_large)
        return gk_grid_refuse(fault, "It has %zu bytes, and the limit is %d.", length,
                              GK_NTV2_MAX_BYTES);
    if (refuse_other_format(bytes, length, fault) ||
        (!is_binary(bytes, length) && !gk_ntv2_from_text(host, &bytes, &length, fault)))
        return false;

    GkGrid grid = gk_ntv2_in_memory(host, bytes, length);
    Reader reader = {.host = host,
                     .grid = &grid,
                     .length = length,
                     .fault = fault,
                     .big_endian = length > 8 && bytes[8] == 0};

    return read_structure(&reader) && check_end(&reader, bytes) && write_normal(&reader, normal);
}
